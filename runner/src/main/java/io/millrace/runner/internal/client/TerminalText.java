package io.millrace.runner.internal.client;

/** Keeps a job's text, which may come from its data, from steering the terminal. */
public final class TerminalText {
  private TerminalText() {}

  public static String line(String text) {
    return text.replaceAll("\\p{Cc}", "?");
  }

  static String lines(String text) {
    return text.replaceAll("[\\p{Cc}&&[^\n]]", "?");
  }
}
