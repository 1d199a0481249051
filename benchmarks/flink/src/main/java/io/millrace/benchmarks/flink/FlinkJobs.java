package io.millrace.benchmarks.flink;

import io.millrace.benchmarks.peer.AdViews;
import io.millrace.benchmarks.peer.Arguments;
import io.millrace.benchmarks.peer.AvroEvents;
import io.millrace.benchmarks.peer.Decoder;
import io.millrace.benchmarks.peer.Spans;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import org.apache.flink.api.common.eventtime.WatermarkStrategy;
import org.apache.flink.api.common.typeinfo.Types;
import org.apache.flink.api.java.tuple.Tuple2;
import org.apache.flink.api.java.tuple.Tuple3;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.connector.base.DeliveryGuarantee;
import org.apache.flink.connector.kafka.sink.KafkaSink;
import org.apache.flink.connector.kafka.sink.TransactionNamingStrategy;
import org.apache.flink.connector.kafka.source.KafkaSource;
import org.apache.flink.connector.kafka.source.KafkaSourceBuilder;
import org.apache.flink.connector.kafka.source.enumerator.initializer.OffsetsInitializer;
import org.apache.flink.streaming.api.datastream.DataStream;
import org.apache.flink.streaming.api.datastream.KeyedStream;
import org.apache.flink.streaming.api.environment.StreamExecutionEnvironment;
import org.apache.flink.streaming.api.windowing.assigners.EventTimeSessionWindows;
import org.apache.flink.streaming.api.windowing.assigners.TumblingEventTimeWindows;
import org.apache.flink.streaming.api.windowing.assigners.WindowAssigner;
import org.apache.flink.streaming.api.windowing.windows.TimeWindow;

/**
 * Runs one workload, given {@code NAME=VALUE} arguments.
 *
 * <p>Flink's output becomes visible only at a checkpoint. A backlog is therefore read as a bounded
 * stream, whose end brings a last checkpoint at once; otherwise the time would include up to 10
 * idle seconds.
 */
public final class FlinkJobs {
  private final Arguments arguments;

  private FlinkJobs(Arguments arguments) {
    this.arguments = arguments;
  }

  public static void main(String[] words) throws Exception {
    var arguments = new Arguments(words);
    var jobs = new FlinkJobs(arguments);
    String workload = arguments.get("workload");
    DataStream<Tuple2<String, String>> rows =
        switch (workload) {
          case "ad-campaigns" ->
              jobs.totals(
                  new AdViews(Path.of(arguments.get("campaigns"))),
                  TumblingEventTimeWindows.of(Spans.CAMPAIGN_WINDOW));
          case "customer-spend" ->
              jobs.totals(new AvroEvents(), TumblingEventTimeWindows.of(Spans.SPEND_WINDOW));
          case "customer-sessions" ->
              jobs.totals(new AvroEvents(), EventTimeSessionWindows.withGap(Spans.SESSION_GAP));
          case "order-payments" -> jobs.orderPayments();
          case "running-count" -> jobs.runningCount();
          default -> throw new IllegalArgumentException("There is no workload '" + workload + "'.");
        };
    rows.sinkTo(jobs.sink());
    rows.getExecutionEnvironment().execute(workload);
  }

  private DataStream<Tuple2<String, String>> totals(
      Decoder decoder, WindowAssigner<Object, TimeWindow> windows) {
    return backlog(backlogEnvironment(), "input", decoder)
        .window(windows)
        .aggregate(new Totals(), new Totals.Rows());
  }

  private DataStream<Tuple2<String, String>> orderPayments() {
    StreamExecutionEnvironment environment = backlogEnvironment();
    return backlog(environment, "orders", new AvroEvents())
        .intervalJoin(backlog(environment, "payments", new AvroEvents()))
        .between(Duration.ZERO, Spans.TIME_TO_PAY)
        .process(new Pairs());
  }

  private KeyedStream<Tuple3<String, Long, Long>, String> backlog(
      StreamExecutionEnvironment environment, String input, Decoder decoder) {
    var watermarks =
        WatermarkStrategy.<Tuple3<String, Long, Long>>forBoundedOutOfOrderness(Spans.LAG)
            .withTimestampAssigner((event, brokerTime) -> event.f2);
    return environment
        .fromSource(
            source(input, decoder).setBounded(OffsetsInitializer.latest()).build(),
            watermarks,
            input)
        .keyBy(event -> event.f0, Types.STRING);
  }

  private StreamExecutionEnvironment backlogEnvironment() {
    return environment(Duration.ofSeconds(10), Duration.ofMillis(100));
  }

  private DataStream<Tuple2<String, String>> runningCount() {
    return environment(Duration.ofMillis(50), Duration.ofMillis(5))
        .fromSource(
            source("input", new AvroEvents()).build(), WatermarkStrategy.noWatermarks(), "input")
        .map(
            order -> Tuple2.of(order.f0, 1L),
            Types.<Tuple2<String, Long>>TUPLE(Types.STRING, Types.LONG))
        .keyBy(count -> count.f0, Types.STRING)
        .reduce((total, next) -> Tuple2.of(total.f0, total.f1 + next.f1))
        .map(
            count -> Tuple2.of(count.f0, count.f1.toString()),
            Types.TUPLE(Types.STRING, Types.STRING));
  }

  private StreamExecutionEnvironment environment(
      Duration checkpointInterval, Duration bufferTimeout) {
    var settings = new HashMap<String, String>();
    settings.put("parallelism.default", "2");
    settings.put("pipeline.object-reuse", "true");
    settings.put("pipeline.generic-types", "false");
    settings.put("execution.buffer-timeout.interval", bufferTimeout.toMillis() + " ms");
    settings.put("execution.checkpointing.interval", checkpointInterval.toMillis() + " ms");
    settings.put("execution.checkpointing.dir", arguments.get("checkpoints"));
    settings.put("state.backend.type", arguments.get("backend"));
    settings.put("restart-strategy.type", "none");
    settings.put("rest.bind-address", "127.0.0.1");
    settings.put("jobmanager.bind-host", "127.0.0.1");
    settings.put("taskmanager.bind-host", "127.0.0.1");
    if (arguments.get("backend").equals("rocksdb")) {
      settings.put("execution.checkpointing.incremental", "true");
      settings.put("state.backend.rocksdb.timer-service.factory", "HEAP");
      settings.put("state.backend.rocksdb.use-bloom-filter", "true");
      // A local cluster would give RocksDB only 128 MB.
      settings.put("taskmanager.memory.managed.size", "1 gb");
    }
    return StreamExecutionEnvironment.createLocalEnvironment(Configuration.fromMap(settings));
  }

  private KafkaSourceBuilder<Tuple3<String, Long, Long>> source(String input, Decoder decoder) {
    var source =
        KafkaSource.<Tuple3<String, Long, Long>>builder()
            .setBootstrapServers(arguments.get("bootstrap"))
            .setTopics(arguments.get(input))
            .setClientIdPrefix(input)
            .setStartingOffsets(OffsetsInitializer.earliest())
            .setDeserializer(new Tuples(decoder));
    arguments.consumerSettings().forEach(source::setProperty);
    return source;
  }

  private KafkaSink<Tuple2<String, String>> sink() {
    String topic = arguments.get("output");
    return KafkaSink.<Tuple2<String, String>>builder()
        .setBootstrapServers(arguments.get("bootstrap"))
        .setDeliveryGuarantee(DeliveryGuarantee.EXACTLY_ONCE)
        .setTransactionalIdPrefix(topic)
        .setTransactionNamingStrategy(TransactionNamingStrategy.POOLING)
        // Flink's default of an hour is more than a broker allows.
        .setProperty("transaction.timeout.ms", "600000")
        .setProperty("batch.size", String.valueOf(256 << 10))
        .setProperty("send.buffer.bytes", "-1")
        // Nothing is visible before a checkpoint, which flushes, so lingering delays no row.
        .setProperty("linger.ms", "100")
        // A transaction that follows closely on the last is refused once, and waits this long.
        .setProperty("retry.backoff.ms", "5")
        .setRecordSerializer(new TextRows(topic))
        .build();
  }
}
