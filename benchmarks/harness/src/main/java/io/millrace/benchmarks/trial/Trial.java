package io.millrace.benchmarks.trial;

import static java.util.Objects.requireNonNull;

import io.millrace.benchmarks.engine.Engine;
import io.millrace.benchmarks.engine.Job;
import io.millrace.benchmarks.engine.Jvm;
import io.millrace.benchmarks.workload.Answer;
import io.millrace.benchmarks.workload.Backlog;
import io.millrace.benchmarks.workload.Workload;
import io.millrace.benchmarks.workload.WrongAnswerException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteBufferDeserializer;
import org.jspecify.annotations.Nullable;

/**
 * One run of one engine, whose committed output goes to an {@link Answer}. Closing it deletes all
 * that the run made.
 */
final class Trial implements AutoCloseable {
  private static final Duration POLL = Duration.ofMillis(100);
  private static final Duration PATIENCE = BacklogTrial.LONGEST.plusMinutes(1);

  private final Workspace workspace;
  private final Broker broker;
  private final Answer answer;
  private final Path directory;
  private final String output;
  private final KafkaConsumer<ByteBuffer, ByteBuffer> consumer;
  private @Nullable EngineProcess process;

  Trial(Workspace workspace, Broker broker, Answer answer) throws IOException {
    this.workspace = workspace;
    this.broker = broker;
    this.answer = answer;
    directory = workspace.newDirectory();
    output = broker.newTopic("output");
    var settings = new HashMap<String, Object>(Jvm.CONSUMER_SETTINGS);
    settings.put("bootstrap.servers", broker.bootstrap());
    settings.put("allow.auto.create.topics", false);
    consumer =
        new KafkaConsumer<>(settings, new ByteBufferDeserializer(), new ByteBufferDeserializer());
    consumer.assign(Broker.partitions(output, Workload.PARTITIONS));
    consumer.assignment().forEach(partition -> consumer.seek(partition, 0));
  }

  EngineProcess start(Engine engine, Backlog backlog, List<String> topics) throws IOException {
    var parameters = new HashMap<>(backlog.writeFiles(directory));
    for (int input = 0; input < topics.size(); input++) {
      parameters.put(backlog.workload().inputs().get(input), topics.get(input));
    }
    return start(engine, backlog.workload(), backlog.partitions(), parameters);
  }

  EngineProcess startRunningCount(Engine engine, String input) throws IOException {
    return start(engine, Workload.RUNNING_COUNT, Workload.PARTITIONS, Map.of("input", input));
  }

  private EngineProcess start(
      Engine engine, Workload workload, int partitions, Map<String, String> inputs)
      throws IOException {
    var parameters = new HashMap<>(inputs);
    parameters.putAll(Map.of("bootstrap", broker.bootstrap(), "output", output));
    process =
        new EngineProcess(workspace, engine, new Job(workload, partitions, parameters, directory));
    return process;
  }

  void readUntil(BooleanSupplier done) throws IOException {
    EngineProcess engine = requireNonNull(process);
    long deadlineNanos = System.nanoTime() + PATIENCE.toNanos();
    while (!done.getAsBoolean()) {
      engine.sampleMemory();
      // A transaction's markers may be written a moment after its producer has gone.
      if (poll(POLL) == 0 && !engine.isAlive() && poll(Duration.ofSeconds(2)) == 0) {
        throw incomplete("The engine ended", engine);
      }
      if (System.nanoTime() - deadlineNanos > 0) {
        throw incomplete(PATIENCE.toMinutes() + " minutes passed", engine);
      }
    }
  }

  void readFor(Duration time) throws IOException {
    long endNanos = System.nanoTime() + time.toNanos();
    readUntil(() -> System.nanoTime() - endNanos >= 0);
  }

  /**
   * Stops the engine and reads all else that it committed, so that a late extra row is caught too.
   */
  void finish() {
    requireNonNull(process).close();
    Map<TopicPartition, Long> ends = consumer.endOffsets(consumer.assignment());
    while (ends.entrySet().stream()
        .anyMatch(end -> consumer.position(end.getKey()) < end.getValue())) {
      poll(POLL);
    }
  }

  private int poll(Duration timeout) {
    var rows = consumer.poll(timeout);
    for (ConsumerRecord<ByteBuffer, ByteBuffer> row : rows) {
      if (row.key() == null || row.value() == null) {
        throw new WrongAnswerException("A row has no key or no value.");
      }
      answer.accept(row.key(), row.value());
    }
    return rows.count();
  }

  private WrongAnswerException incomplete(String event, EngineProcess engine) throws IOException {
    return new WrongAnswerException(
        "%s with %d results missing. Its log ends:%n%s"
            .formatted(event, answer.missing(), engine.endOfLog()));
  }

  @Override
  public void close() throws IOException {
    if (process != null) {
      process.close();
    }
    consumer.close(CloseOptions.timeout(Duration.ZERO));
    workspace.delete(directory);
    broker.deleteTrialTopics();
  }
}
