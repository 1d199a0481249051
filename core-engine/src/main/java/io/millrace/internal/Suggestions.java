package io.millrace.internal;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;

/** Finds the name that a user meant. */
public final class Suggestions {
  private Suggestions() {}

  /** Returns a question to append to a message, with its leading space, or else nothing. */
  public static String didYouMean(String given, Collection<String> known) {
    return misspelt(given, known)
        .or(() -> cutShort(given, known))
        .map(name -> " Did you mean '" + name + "'?")
        .orElse("");
  }

  /** Returns the closest name, if one slip in a short name or two in a longer one explain it. */
  public static Optional<String> misspelt(String given, Collection<String> known) {
    int slips = given.length() < 7 ? 1 : 2;
    return known.stream()
        .filter(name -> Math.abs(name.length() - given.length()) <= slips)
        .filter(name -> distance(given, name) <= slips)
        .sorted()
        .min(Comparator.comparingInt(name -> distance(given, name)));
  }

  private static Optional<String> cutShort(String given, Collection<String> known) {
    return known.stream()
        .filter(name -> given.length() >= 3 && name.contains(given))
        .sorted()
        .min(Comparator.comparingInt(String::length));
  }

  /** Counts the characters added, dropped, changed or swapped with a neighbour, ignoring case. */
  private static int distance(String first, String second) {
    String a = first.toLowerCase(Locale.ROOT);
    String b = second.toLowerCase(Locale.ROOT);
    int[][] cost = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          cost[i][j] = i + j;
          continue;
        }
        int changed = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        cost[i][j] = Math.min(changed, Math.min(cost[i - 1][j], cost[i][j - 1]) + 1);
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
      }
    }
    return cost[a.length()][b.length()];
  }
}
