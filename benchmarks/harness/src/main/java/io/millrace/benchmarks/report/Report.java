package io.millrace.benchmarks.report;

import io.millrace.benchmarks.engine.Engine.Role;
import io.millrace.benchmarks.report.Measure.Kind;
import io.millrace.benchmarks.report.Measure.Setting;
import io.millrace.benchmarks.workload.Workload;
import java.util.OptionalDouble;

/** The results as Markdown tables: beside the peers, how cost grows, and Millrace's targets. */
public final class Report {
  private static final String NONE = "-";
  private static final long SMALL_RESIDENT_BYTES = 1_000_000_000;
  private static final double SMALL_HEAP_SLOWDOWN = 1.3;
  private static final double IDLE_PERCENT = 2;

  private final Results results;
  private final Table peers =
      new Table("Measure", "Engine", "Median", "Spread", "Peak resident", "Best peer / this");
  private final Table growth =
      new Table("Measure", "Variant", "Median", "Spread", "Peak resident", "This / base");
  private final Table targets = new Table("Measure", "Target", "Measured", "Met");

  private Report(Results results) {
    this.results = results;
  }

  public static String markdown(Results results) {
    var report = new Report(results);
    for (Measure measure : results.measures()) {
      for (Series series : results.series(measure)) {
        report.figures(series);
        report.targets(series);
      }
    }
    return report.peers.markdown() + report.growth.markdown() + report.targets.markdown();
  }

  private void figures(Series series) {
    boolean isVariant = series.measure().setting() == Setting.GROWTH;
    OptionalDouble ratio =
        isVariant
            ? inverse(results.speedUp(series, other -> other.engine().equals(Measure.BASE)))
            : againstPeers(series);
    Table table = isVariant ? growth : peers;
    table.row(
        series.measure().label(),
        series.engine(),
        series.medianText(),
        series.isWrong() ? NONE : series.spreadText(),
        resident(series),
        text(ratio));
  }

  private void targets(Series series) {
    Measure measure = series.measure();
    if (measure.kind() == Kind.IDLE) {
      target(series, "under 2%", series.medianText(), series.median() < IDLE_PERCENT);
    } else if (series.role() == Role.MILLRACE_IN_SMALL_HEAP && measure.kind() == Kind.NET_TIME) {
      smallHeapTargets(series);
    } else if (series.role() == Role.MILLRACE) {
      factor(measure).ifPresent(factor -> speedTarget(series, factor));
    }
  }

  /** Returns how many times as fast as the best peer Millrace means to be. */
  private static OptionalDouble factor(Measure measure) {
    boolean isSpend = measure.workload() == Workload.CUSTOMER_SPEND;
    return switch (measure.setting()) {
      case GROWTH -> OptionalDouble.empty();
      case CLUSTER ->
          isSpend && measure.kind() == Kind.NET_TIME
              ? OptionalDouble.of(2)
              : OptionalDouble.empty();
      case ONE_JVM ->
          switch (measure.kind()) {
            case NET_TIME -> OptionalDouble.of(isSpend ? 4 : 2);
            case START_UP -> OptionalDouble.of(2);
            case P50, P99 -> OptionalDouble.of(1.25);
            case BATCH, SHUFFLED, IDLE -> OptionalDouble.empty();
          };
    };
  }

  private void speedTarget(Series series, double factor) {
    OptionalDouble speedUp = againstPeers(series);
    ratioTarget(
        series, factor + "x as fast as the best peer", speedUp, speedUp.orElse(0) >= factor);
  }

  private void smallHeapTargets(Series series) {
    OptionalDouble slowdown =
        inverse(results.speedUp(series, other -> other.role() == Role.MILLRACE));
    ratioTarget(
        series,
        "in `-Xmx512m`, at most " + SMALL_HEAP_SLOWDOWN + "x the time",
        slowdown,
        slowdown.orElse(0) <= SMALL_HEAP_SLOWDOWN);
    long bytes = series.peakResidentBytes();
    target(
        series,
        "in `-Xmx512m`, under 1 GB resident",
        resident(series),
        bytes > 0 && bytes < SMALL_RESIDENT_BYTES && !series.isUnfinished());
  }

  private void ratioTarget(Series series, String target, OptionalDouble ratio, boolean met) {
    if (ratio.isEmpty() && !series.isWrong()) {
      targets.row(series.measure().label(), target, NONE, "not compared");
    } else {
      target(series, target, text(ratio), met);
    }
  }

  private void target(Series series, String target, String measured, boolean met) {
    targets.row(
        series.measure().label(),
        target,
        series.isWrong() ? Series.WRONG : measured,
        met && !series.isWrong() ? "yes" : "no");
  }

  private OptionalDouble againstPeers(Series series) {
    return results.speedUp(series, other -> other.role() == Role.PEER);
  }

  private static OptionalDouble inverse(OptionalDouble ratio) {
    return ratio.isPresent() ? OptionalDouble.of(1 / ratio.getAsDouble()) : ratio;
  }

  private static String resident(Series series) {
    long bytes = series.peakResidentBytes();
    return bytes == 0 || series.isWrong() ? NONE : (bytes >> 20) + " MiB";
  }

  private static String text(OptionalDouble ratio) {
    return ratio.isPresent() ? Series.number(ratio.getAsDouble()) + "x" : NONE;
  }
}
