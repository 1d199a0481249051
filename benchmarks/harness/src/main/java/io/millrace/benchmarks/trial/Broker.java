package io.millrace.benchmarks.trial;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.millrace.benchmarks.engine.Jvm;
import io.millrace.benchmarks.workload.Backlog;
import io.millrace.benchmarks.workload.Workload;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteBufferDeserializer;

/** The one broker that all engines use, as a child process, and its topics. */
public final class Broker implements AutoCloseable {
  private static final String MAIN_CLASS = "io.millrace.runner.internal.broker.EmbeddedBroker";
  private static final String BACKLOG_PREFIX = "backlog-";

  private final Process process;
  private final String bootstrap;
  private final Admin admin;

  private Broker(Process process, String bootstrap) {
    this.process = process;
    this.bootstrap = bootstrap;
    admin = Admin.create(Map.of("bootstrap.servers", bootstrap));
  }

  public static Broker start(Workspace workspace) throws IOException {
    var command =
        new ProcessBuilder(
            Jvm.executable(),
            "-Xms1g",
            "-Xmx1g",
            "-cp",
            System.getProperty("java.class.path"),
            MAIN_CLASS,
            workspace.brokerDirectory().toString());
    Process process = workspace.start(command.redirectError(ProcessBuilder.Redirect.INHERIT));
    String bootstrap = process.inputReader(UTF_8).readLine();
    if (bootstrap == null) {
      throw new IOException(
          "The broker did not start. Is another benchmark using "
              + workspace.brokerDirectory()
              + "?");
    }
    return new Broker(process, bootstrap);
  }

  /** Returns a topic for each input of the backlog, loading them unless they are there. */
  List<String> load(Backlog backlog) throws IOException {
    List<String> inputs = backlog.workload().inputs();
    // The sample keeps a changed generator from reusing what the former one loaded.
    int sample = Arrays.hashCode(backlog.event(inputs, backlog.size() - 1).value());
    String name =
        String.format(
            Locale.ROOT,
            "%s%s-%d-%x-",
            BACKLOG_PREFIX,
            backlog.workload(),
            backlog.size(),
            Objects.hash(backlog.toString(), sample));
    List<String> topics = inputs.stream().map(input -> name + input).toList();
    Set<String> existing = await(admin.listTopics().names());
    if (existing.containsAll(topics)
        && topics.stream().mapToLong(topic -> recordsIn(topic, backlog.partitions())).sum()
            == backlog.records()) {
      return topics;
    }
    await(admin.deleteTopics(topics.stream().filter(existing::contains).toList()).all());
    System.err.println("Loading " + backlog);
    for (String topic : topics) {
      createTopic(topic, backlog.partitions());
    }
    send(backlog, topics);
    // Left to the kernel, these writes would reach the disk during some engine's trial.
    new ProcessBuilder("sync").start().onExit().join();
    return topics;
  }

  private void send(Backlog backlog, List<String> topics) throws IOException {
    Map<String, Object> batching =
        Map.of("batch.size", 512 << 10, "linger.ms", 1_000, "buffer.memory", 128 << 20);
    try (var producer = new Feed(bootstrap, batching)) {
      for (int index = 0; index < backlog.size(); index++) {
        producer.send(backlog.event(topics, index));
      }
      for (int input = 0; input < topics.size(); input++) {
        for (int partition = 0; partition < backlog.partitions(); partition++) {
          producer.send(backlog.closingEvent(topics, input, partition));
        }
      }
      producer.flush();
    }
  }

  String bootstrap() {
    return bootstrap;
  }

  String newTopic(String purpose) throws IOException {
    String topic = purpose + "-" + UUID.randomUUID();
    createTopic(topic, Workload.PARTITIONS);
    return topic;
  }

  /** Deletes every topic but the backlogs, and so also those that an engine made for itself. */
  void deleteTrialTopics() throws IOException {
    Set<String> topics = await(admin.listTopics().names());
    await(
        admin
            .deleteTopics(topics.stream().filter(name -> !name.startsWith(BACKLOG_PREFIX)).toList())
            .all());
  }

  static List<TopicPartition> partitions(String topic, int count) {
    return IntStream.range(0, count)
        .mapToObj(partition -> new TopicPartition(topic, partition))
        .toList();
  }

  private void createTopic(String name, int partitions) throws IOException {
    var topic = new NewTopic(name, partitions, (short) 1).configs(Map.of("retention.ms", "-1"));
    await(admin.createTopics(List.of(topic)).all());
    // A consumer's question is repeated until every partition has its leader.
    recordsIn(name, partitions);
  }

  private long recordsIn(String topic, int partitions) {
    try (var consumer =
        new KafkaConsumer<>(
            Map.of("bootstrap.servers", bootstrap, "allow.auto.create.topics", false),
            new ByteBufferDeserializer(),
            new ByteBufferDeserializer())) {
      return consumer.endOffsets(partitions(topic, partitions)).values().stream()
          .mapToLong(Long::longValue)
          .sum();
    }
  }

  private static <T> T await(Future<T> request) throws IOException {
    try {
      return request.get();
    } catch (ExecutionException e) {
      throw new IOException("A request to the broker failed: " + e.getMessage(), e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IOException("Interrupted while waiting for the broker.", e);
    }
  }

  /**
   * Lets the broker shut down cleanly, so that it need not recover its logs when it next starts.
   */
  @Override
  public void close() throws IOException {
    admin.close(Duration.ZERO);
    process.getOutputStream().close();
    process.onExit().completeOnTimeout(process, 1, TimeUnit.MINUTES).join();
  }
}
