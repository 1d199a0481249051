package io.millrace.benchmarks.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.benchmarks.engine.Engine.Role;
import io.millrace.benchmarks.report.Measure.Kind;
import io.millrace.benchmarks.report.Measure.Setting;
import io.millrace.benchmarks.report.Sample.Outcome;
import io.millrace.benchmarks.workload.Workload;
import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Path;
import javax.xml.xpath.XPathExpressionException;
import javax.xml.xpath.XPathFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.xml.sax.InputSource;

class ReportTest {
  private Measure measure = new Measure(Setting.ONE_JVM, Workload.CUSTOMER_SPEND, Kind.NET_TIME, 1);
  private Path file;
  private Results results;

  @BeforeEach
  void measureMillraceAndAPeer(@TempDir Path directory) throws IOException {
    file = directory.resolve("results.json");
    results = Results.open(file);
    add("millrace", Role.MILLRACE, Outcome.RIGHT, 9, 4, 5);
    add("heap", Role.PEER, Outcome.RIGHT, 8, 10);
  }

  @Test
  void medianIsJudgedAgainstTheBestPeerAndNotTheLimit() throws IOException {
    add("disk", Role.PEER, Outcome.RIGHT, 50);
    add("limit", Role.LIMIT, Outcome.RIGHT, 1);
    assertThat(Report.markdown(results))
        .contains(
            "| millrace | 5.00 s | 4.00 to 9.00 | 1 MiB | 1.80x |", "the best peer | 1.80x | no |");
  }

  @Test
  void oneWrongAnswerLeavesNoTime() throws IOException {
    add("millrace", Role.MILLRACE, Outcome.WRONG, 0);
    assertThat(results.hasWrongAnswer()).isTrue();
    assertThat(Report.markdown(results)).contains("| wrong answer | no |").doesNotContain("4.50");
  }

  @Test
  void targetIsNotMetByThePeersFailure() throws IOException {
    add("disk", Role.PEER, Outcome.RIGHT, 50);
    add("heap", Role.PEER, Outcome.WRONG, 0);
    assertThat(Report.markdown(results)).contains("| not compared |");
  }

  @Test
  void stoppedPeerHidesTheRatioOnlyIfItMayBeTheBest() throws IOException {
    add("slow", Role.PEER, Outcome.UNFINISHED, 60);
    assertThat(Report.markdown(results)).contains("| over 60.00 s |", "| 1.80x | no |");
    add("stopped early", Role.PEER, Outcome.UNFINISHED, 7);
    assertThat(Report.markdown(results)).contains("| not compared |");
  }

  @Test
  void smallHeapIsJudgedAgainstTheLargeOne() throws IOException {
    add("small", Role.MILLRACE_IN_SMALL_HEAP, Outcome.RIGHT, 7);
    assertThat(Report.markdown(results))
        .contains("the time | 1.40x | no |", "resident | 1 MiB | yes |");
  }

  @Test
  void variantIsComparedWithTheBase() throws IOException {
    measure = new Measure(Setting.GROWTH, Workload.CUSTOMER_SPEND, Kind.NET_TIME, 1);
    add(Measure.BASE, Role.MILLRACE, Outcome.RIGHT, 2);
    add("hot-key", Role.MILLRACE, Outcome.RIGHT, 3);
    assertThat(Report.markdown(results))
        .contains("| hot-key | 3.00 s | 3.00 to 3.00 | 1 MiB | 1.50x |");
  }

  @Test
  void savedFiguresAreReportedButNeverComparedWithNewOnes() throws IOException {
    String report = Report.markdown(results);
    results = Results.open(file);
    assertThat(Report.markdown(results)).isEqualTo(report);
    add("millrace", Role.MILLRACE, Outcome.RIGHT, 1);
    assertThat(Report.markdown(results)).contains("| not compared |").doesNotContain("heap");
  }

  @Test
  void chartHasBarsInProportionAndNamesAsText() throws IOException, XPathExpressionException {
    add("<a&b>", Role.PEER, Outcome.RIGHT, 15);
    assertThat(inChart("//*[.='<a&b>']/following-sibling::*[1]/@width")).isEqualTo("195");
    assertThat(inChart("//*[.='millrace']/following-sibling::*[1]/@width")).isEqualTo("65");
  }

  private String inChart(String path) throws XPathExpressionException {
    var chart = new InputSource(new StringReader(Chart.svg(results)));
    return XPathFactory.newDefaultInstance().newXPath().evaluate(path, chart);
  }

  private void add(String engine, Role role, Outcome outcome, double... seconds)
      throws IOException {
    for (double value : seconds) {
      results.add(new Sample(measure, engine, role, outcome, value, 1 << 20));
    }
  }
}
