package io.millrace.runner.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StartUpTest {
  @Test
  void aRunWithoutHttpLoadsNoServerMetricsBrokerOrOtherCommandsOptions(@TempDir Path directory)
      throws IOException, InterruptedException {
    Files.writeString(directory.resolve("in.csv"), "k,t\na,2026-01-01T00:00:00Z\n");
    var command =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-Xlog:class+load:file=classes.log",
            "-cp",
            System.getProperty("java.class.path"),
            Main.class.getName());
    command
        .command()
        .addAll(
            List.of(
                "run sessions -p input=in.csv -p output=out -p key=k -p time=t -p gap=PT1M --drain"
                    .split(" ", -1)));
    command.environment().keySet().removeIf(name -> name.startsWith("MILLRACE_"));
    command
        .environment()
        .putAll(Map.of("MILLRACE_CHECKPOINT", "job", "MILLRACE_PARAM_LAG", "PT1M"));

    Process run = command.directory(directory.toFile()).redirectErrorStream(true).start();
    String output = new String(run.getInputStream().readAllBytes(), UTF_8);

    assertThat(run.waitFor()).as(output).isZero();
    List<String> loaded = Files.readAllLines(directory.resolve("classes.log"));
    assertThat(loaded).anyMatch(line -> line.contains(CheckpointArguments.class.getName()));
    Stream.of(
            "org.eclipse.jetty.",
            "io.micrometer.",
            "org.apache.kafka.",
            "net.openhft.",
            ClientArguments.class.getName())
        .forEach(
            unused ->
                assertThat(loaded).filteredOn(line -> line.contains("] " + unused)).isEmpty());
  }
}
