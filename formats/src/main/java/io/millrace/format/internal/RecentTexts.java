package io.millrace.format.internal;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import org.jspecify.annotations.Nullable;

/**
 * Makes the strings of one field, and gives a short one that it has made before again. Codes, kinds
 * and the keys of small tables then cost no allocation, and know their hash. It gives up on a field
 * whose values seldom repeat.
 */
final class RecentTexts {
  private static final int SLOT_BITS = 12;
  private static final int LONGEST = 2 * Long.BYTES;
  private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

  /** A short input does not win back the table, so this many texts are made without one. */
  private static final int UNCACHED_AT_FIRST = 1_000;

  private static final int MOST_CREDIT = 2 << SLOT_BITS;

  private long[] words = {};
  private @Nullable String[] texts = {};
  private int uncached = UNCACHED_AT_FIRST;

  /** Rises with each hit and falls with each miss. */
  private int credit;

  /** Takes printable ASCII, after which the array has {@link JsonSyntax#PADDING} more bytes. */
  String of(byte[] bytes, int at, int length) {
    if (credit == 0 || length > LONGEST) {
      if (uncached > 0 && --uncached == 0) {
        words = new long[2 << SLOT_BITS];
        texts = new String[1 << SLOT_BITS];
        credit = MOST_CREDIT;
      }
      return new String(bytes, at, length, ISO_8859_1);
    }
    // No byte of the text is zero, so the two words also tell its length.
    long first = JsonSyntax.word(bytes, at) & JsonSyntax.maskOf(length);
    long second = JsonSyntax.word(bytes, at + Long.BYTES) & JsonSyntax.maskOf(length - Long.BYTES);
    int slot = (int) (((first * GOLDEN_RATIO + second) * GOLDEN_RATIO) >>> -SLOT_BITS);
    String text = texts[slot];
    if (text != null && words[2 * slot] == first && words[2 * slot + 1] == second) {
      credit = Math.min(MOST_CREDIT, credit + 1);
      return text;
    }
    credit--;
    words[2 * slot] = first;
    words[2 * slot + 1] = second;
    text = new String(bytes, at, length, ISO_8859_1);
    texts[slot] = text;
    return text;
  }
}
