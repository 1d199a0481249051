package io.millrace.benchmarks.engine;

import io.millrace.benchmarks.workload.Answer;
import io.millrace.benchmarks.workload.Backlog;
import io.millrace.benchmarks.workload.RecordCount;
import io.millrace.benchmarks.workload.Workload;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteBufferDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;

/**
 * The time that no engine can beat: two consumers that only read. Their one row of output is how
 * many records they read.
 */
public final class ReadLimit implements Engine {
  private static final int CONSUMERS = 2;

  @Override
  public String name() {
    return "limit";
  }

  @Override
  public Role role() {
    return Role.LIMIT;
  }

  @Override
  public boolean runs(Workload workload) {
    return workload != Workload.RUNNING_COUNT;
  }

  @Override
  public Answer answer(Backlog backlog) {
    return new RecordCount(backlog);
  }

  @Override
  public ProcessBuilder process(Job job) {
    List<String> topics = job.workload().inputs().stream().map(job.parameters()::get).toList();
    return Jvm.process(
        System.getProperty("java.class.path"),
        List.of(),
        ReadLimit.class.getName(),
        job,
        List.of("topics=" + String.join(",", topics), "partitions=" + job.partitions()));
  }

  public static void main(String[] arguments) throws ExecutionException, InterruptedException {
    var parameters = new Properties();
    for (String argument : arguments) {
      String[] pair = argument.split("=", 2);
      parameters.setProperty(pair[0], pair[1]);
    }
    Map<String, Object> cluster = Map.of("bootstrap.servers", parameters.getProperty("bootstrap"));
    int partitions = Integer.parseInt(parameters.getProperty("partitions"));
    var readers = new ArrayList<Future<Long>>();
    for (int reader = 0; reader < CONSUMERS; reader++) {
      var share = new ArrayList<TopicPartition>();
      for (int partition = reader; partition < partitions; partition += CONSUMERS) {
        for (String topic : parameters.getProperty("topics").split(",", -1)) {
          share.add(new TopicPartition(topic, partition));
        }
      }
      var task = new FutureTask<>(() -> read(cluster, share));
      new Thread(task).start();
      readers.add(task);
    }
    try (var producer =
        new KafkaProducer<>(cluster, new StringSerializer(), new StringSerializer())) {
      long records = 0;
      for (Future<Long> reader : readers) {
        records += reader.get();
      }
      producer
          .send(
              new ProducerRecord<>(
                  parameters.getProperty("output"), "records", String.valueOf(records)))
          .get();
    }
  }

  private static long read(Map<String, Object> cluster, List<TopicPartition> partitions) {
    var settings = new HashMap<>(cluster);
    settings.putAll(Jvm.CONSUMER_SETTINGS);
    // A fetch that waits at one partition's end would hold up the others.
    settings.put("fetch.max.wait.ms", 10);
    try (var consumer =
        new KafkaConsumer<>(settings, new ByteBufferDeserializer(), new ByteBufferDeserializer())) {
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      Map<TopicPartition, Long> ends = consumer.endOffsets(partitions);
      long records = 0;
      while (ends.entrySet().stream()
          .anyMatch(end -> consumer.position(end.getKey()) < end.getValue())) {
        records += consumer.poll(Duration.ofMillis(100)).count();
      }
      return records;
    }
  }
}
