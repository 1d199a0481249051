package io.millrace.benchmarks.streams;

import io.millrace.benchmarks.peer.Arguments;
import java.io.IOException;
import java.util.Properties;
import org.apache.kafka.streams.KafkaStreams;

/** Runs one workload exactly once, given {@code NAME=VALUE} arguments. */
public final class StreamsJobs {
  private StreamsJobs() {}

  public static void main(String[] words) throws IOException {
    var arguments = new Arguments(words);
    new KafkaStreams(Topologies.of(arguments), settings(arguments)).start();
  }

  private static Properties settings(Arguments arguments) {
    var settings = new Properties();
    settings.put("application.id", arguments.get("output"));
    settings.put("bootstrap.servers", arguments.get("bootstrap"));
    settings.put("state.dir", arguments.get("state"));
    settings.put("processing.guarantee", "exactly_once_v2");
    settings.put("num.stream.threads", 2);
    settings.put("statestore.cache.max.bytes", 512L << 20);
    settings.put("rocksdb.config.setter", RocksDbTuning.class);
    // Output is visible only after a commit, and so is a shuffled record to the next step.
    int commitMillis =
        switch (arguments.get("workload")) {
          case "running-count" -> 10;
          case "ad-campaigns" -> 250;
          default -> 30_000;
        };
    settings.put("commit.interval.ms", commitMillis);
    settings.put("poll.ms", Math.min(commitMillis, 100));
    // Internal topics hold event times that are long past, which the broker would soon delete.
    settings.put("windowstore.changelog.additional.retention.ms", Long.MAX_VALUE / 2);
    settings.put("producer.transaction.timeout.ms", 600_000);
    settings.put("producer.batch.size", 256 << 10);
    settings.put("producer.send.buffer.bytes", -1);
    // A transaction that follows closely on the last is refused once, and waits this long.
    settings.put("producer.retry.backoff.ms", 5);
    arguments.consumerSettings().forEach((name, value) -> settings.put("consumer." + name, value));
    // Exactly-once sets this itself.
    settings.remove("consumer.isolation.level");
    return settings;
  }
}
