package io.millrace.runner.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.launch.Parameters;
import io.millrace.stream.JobDefinition;
import io.millrace.stream.Pipeline;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MistakesTest {
  private static final String WORDS = "run word-count -p input=i -p output=o ";

  private final ClassLoader loader = Thread.currentThread().getContextClassLoader();

  static final class Sourceless implements JobDefinition {
    @Override
    public Pipeline define(Parameters parameters) {
      return Pipeline.named("sourceless");
    }
  }

  @AfterEach
  void restoreLoader() {
    Thread.currentThread().setContextClassLoader(loader);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "stauts|2|Did you mean 'millrace status'?",
        "run sales --chekpoint c|2|Unknown option '--chekpoint'. Did you mean '--checkpoint'?",
        "run sales --rate 5|2|Did you mean '--rate-limit'?",
        "run sales input=x|2|needs -p before it",
        "explain slaes|1|Did you mean 'sales'?",
        "explain flight|1|Did you mean 'flight-delays'?",
        "run word-count -p inptu=i|1|Did you mean 'input' for 'inptu'?",
        "explain sessions -p input=i -p output=o -p key=k -p time=t -p gap=PT1M -p lag=PT1M -p zoen=UTC|1|Did you mean 'zone'?",
        "explain word-count -p input=i -p output=o|1|not a streaming job",
        "run sales --checkpoint c --key-groups 0|2|from 1 to 32,768",
        "run sales --conf job.properties|2|A file of options goes in --config",
        WORDS + "--conf spark.a=b|2|needs --spark",
        WORDS + "--spark 127.0.0.1:$port|2|must be spark://HOST:PORT",
        WORDS + "--spark local --conf executor.memory=1g|2|start with 'spark.'",
        WORDS + "--spark local|1|start the job with the millrace script",
        "savepoint http://127.0.0.1:$port saved|2|goes in --url",
        "status --url ftp://127.0.0.1:$port|2|http or https URL",
        "query --url $port counts --by x|2|--by needs --top or --bottom",
        "query --url $port counts --top 1 --all|2|are for pages",
        "query --url $port --follow|2|Name the state",
        "query --url $port --min-batch 7|2|Name the state",
        "query --url $port counts --wait 61s|2|--wait must be at most 1m",
        "new 2fast|1|start with a letter"
      })
  void mistakeGetsItsExitCodeAndTheWayOut(String arguments, int code, String message)
      throws IOException {
    Outcome outcome;
    // The port is the test's own, and refuses connections, should a mistake go unnoticed.
    try (var reserved = new Socket()) {
      reserved.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      outcome =
          Outcome.of(
              arguments.replace("$port", String.valueOf(reserved.getLocalPort())).split(" ", -1));
    }

    assertThat(outcome.err()).contains(message).doesNotContain("\tat ");
    assertThat(outcome.code()).isEqualTo(code);
    assertThat(outcome.out()).isEmpty();
  }

  @Test
  void nameThatResemblesNothingGetsNoSuggestion() {
    assertThat(Outcome.of("run", "sales", "--colour").err())
        .contains("--colour")
        .doesNotContain("Did you mean");
  }

  @Test
  void valueOfAMisspeltOptionIsNotPrinted() {
    assertThat(Outcome.of("run", "sales", "--http-admin-tokn=hunter2").err())
        .contains("'--http-admin-token'")
        .doesNotContain("hunter2");
  }

  @Test
  void classIsSuggestedFromTheJar(@TempDir Path directory) throws URISyntaxException, IOException {
    Path classes = Path.of(getClass().getProtectionDomain().getCodeSource().getLocation().toURI());
    Path text = Files.writeString(directory.resolve("text.jar"), "no jar");

    assertThat(Outcome.of("explain", "Outcoem", "--jar", classes.toString()).err())
        .contains("Did you mean '" + Outcome.class.getName() + "'?");
    assertThat(Outcome.of("explain", "a.Job", "--jar", text.toString()).err())
        .contains("cannot be read as a jar");
  }

  @Test
  void explainFailsForAJobThatCouldNotRun() {
    Outcome outcome = Outcome.of("explain", Sourceless.class.getName());

    assertThat(outcome.code()).isEqualTo(1);
    assertThat(outcome.err()).contains("Cannot run the pipeline 'sourceless'");
  }

  @Test
  void newLeavesAnOccupiedDirectoryAlone(@TempDir Path directory) throws IOException {
    Path pom = Files.createDirectory(directory.resolve("my-job")).resolve("pom.xml");
    Files.writeString(pom, "mine");

    assertThat(Outcome.of("new", pom.getParent().toString()).err())
        .contains("not an empty directory");
    assertThat(pom).hasContent("mine");
  }
}
