package io.millrace.benchmarks.trial;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MappingIterator;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.millrace.benchmarks.engine.Millrace;
import io.millrace.benchmarks.workload.Backlog;
import io.millrace.benchmarks.workload.WrongAnswerException;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * The bytes that a backlog puts through Spark's shuffle, by the task metrics in Spark's event log.
 * Writing that log takes time, so this run is not timed.
 */
public record ShuffleTrial(double bytesPerRecord, long peakResidentBytes) {
  /** Runs Millrace, which must be on a cluster, or throws {@link WrongAnswerException}. */
  public static ShuffleTrial run(
      Workspace workspace, Broker broker, Millrace millrace, Backlog backlog) throws IOException {
    Path logs = workspace.newDirectory();
    Millrace logging =
        millrace.variant(
            millrace.name(),
            "--conf=spark.eventLog.enabled=true",
            "--conf=spark.eventLog.compress=false",
            "--conf=spark.eventLog.rolling.enabled=false",
            "--conf=spark.eventLog.dir=" + logs.toUri());
    var trial = BacklogTrial.run(workspace, broker, logging, backlog, BacklogTrial.LONGEST);
    if (!trial.finished()) {
      throw new WrongAnswerException("The backlog was not done in " + BacklogTrial.LONGEST + ".");
    }
    return new ShuffleTrial(
        (double) bytesWritten(logs) / backlog.records(), trial.peakResidentBytes());
  }

  static long bytesWritten(Path logs) throws IOException {
    long bytes = 0;
    try (DirectoryStream<Path> files = Files.newDirectoryStream(logs, "app-*")) {
      for (Path file : files) {
        try (MappingIterator<JsonNode> events =
            new ObjectMapper().readerFor(JsonNode.class).readValues(file.toFile())) {
          while (events.hasNextValue()) {
            bytes +=
                events
                    .nextValue()
                    .at("/Task Metrics/Shuffle Write Metrics/Shuffle Bytes Written")
                    .asLong();
          }
        }
      }
    }
    if (bytes == 0) {
      throw new IOException("Spark's event log in " + logs + " shows no shuffle.");
    }
    return bytes;
  }
}
