package io.millrace.benchmarks.report;

import java.util.ArrayList;
import java.util.List;

/** A Markdown table, which is left out if it has no rows. */
final class Table {
  private final String[] titles;
  private final List<String> rows = new ArrayList<>();

  Table(String... titles) {
    this.titles = titles;
  }

  void row(String... cells) {
    rows.add(line(cells));
  }

  String markdown() {
    return rows.isEmpty()
        ? ""
        : line(titles) + "|---".repeat(titles.length) + "|\n" + String.join("", rows) + "\n";
  }

  private static String line(String[] cells) {
    return "| " + String.join(" | ", cells) + " |\n";
  }
}
