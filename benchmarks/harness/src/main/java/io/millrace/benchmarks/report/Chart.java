package io.millrace.benchmarks.report;

import io.millrace.benchmarks.engine.Engine.Role;
import io.millrace.benchmarks.report.Measure.Kind;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** The medians beside the peers as SVG: a panel of bars for each time and latency, two to a row. */
public final class Chart {
  private static final int PANEL_WIDTH = 410;
  private static final int LABEL_WIDTH = 110;
  private static final int LONGEST_BAR = 195;
  private static final int LINE = 18;

  private final StringBuilder shapes = new StringBuilder();

  private Chart() {}

  public static String svg(Results results) {
    List<Measure> measures =
        results.measures().stream()
            .filter(measure -> measure.setting() != Measure.Setting.GROWTH)
            .filter(measure -> List.of(Kind.NET_TIME, Kind.P50, Kind.P99).contains(measure.kind()))
            .toList();
    var chart = new Chart();
    int top = 0;
    int bottom = 0;
    for (int index = 0; index < measures.size(); index++) {
      top = index % 2 == 0 ? bottom : top;
      Measure measure = measures.get(index);
      bottom =
          Math.max(
              bottom, chart.panel(measure, results.series(measure), index % 2 * PANEL_WIDTH, top));
    }
    return String.format(
        Locale.ROOT,
        """
        <svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="12">
        <title>Median times of Millrace and its peers. Shorter is better.</title>
        <rect width="100%%" height="100%%" fill="white"/>
        %s</svg>
        """,
        2 * PANEL_WIDTH,
        bottom + LINE / 2,
        chart.shapes);
  }

  /** Draws a panel, and returns its lower edge. */
  private int panel(Measure measure, List<Series> engines, int left, int top) {
    List<Series> bars =
        engines.stream()
            .filter(series -> series.role() == Role.MILLRACE || series.role() == Role.PEER)
            .sorted(Comparator.comparing(Series::isWrong).thenComparingDouble(Series::median))
            .toList();
    double longest = bars.stream().mapToDouble(Chart::length).max().orElse(0);
    int y = top + LINE + LINE / 3;
    text(left + 10, y, "bold", measure.label());
    for (Series series : bars) {
      y += LINE;
      int width = longest == 0 ? 0 : (int) Math.round(LONGEST_BAR * length(series) / longest);
      text(left + 10, y, "normal", series.engine());
      shapes.append(
          String.format(
              Locale.ROOT,
              "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"13\" fill=\"%s\"/>%n",
              left + LABEL_WIDTH,
              y - 11,
              width,
              series.role() == Role.MILLRACE ? "#0b6bcb" : "#aab2bb"));
      text(left + LABEL_WIDTH + width + 5, y, "normal", series.medianText());
    }
    return y + LINE / 3;
  }

  private static double length(Series series) {
    return series.isWrong() ? 0 : Math.max(0, series.median());
  }

  private void text(int x, int y, String weight, String text) {
    String escaped = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;");
    shapes.append(
        String.format(
            Locale.ROOT,
            "<text x=\"%d\" y=\"%d\" font-weight=\"%s\">%s</text>%n",
            x,
            y,
            weight,
            escaped));
  }
}
