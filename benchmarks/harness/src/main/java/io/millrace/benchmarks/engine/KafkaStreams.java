package io.millrace.benchmarks.engine;

import io.millrace.benchmarks.workload.Answer;
import io.millrace.benchmarks.workload.Backlog;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Kafka Streams. The topologies and their settings are in the {@code kafka-streams} module. */
public record KafkaStreams(Path home) implements Engine {
  @Override
  public String name() {
    return "kafka-streams";
  }

  @Override
  public Role role() {
    return Role.PEER;
  }

  @Override
  public Answer answer(Backlog backlog) {
    return backlog.answerAfterUpdates();
  }

  @Override
  public ProcessBuilder process(Job job) throws IOException {
    return Jvm.process(
        Jvm.classPath(home, "kafka-streams"),
        List.of(),
        "io.millrace.benchmarks.streams.StreamsJobs",
        job,
        List.of("state=" + job.directory().resolve("state")));
  }
}
