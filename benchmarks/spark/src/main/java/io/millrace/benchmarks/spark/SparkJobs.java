package io.millrace.benchmarks.spark;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.concat_ws;
import static org.apache.spark.sql.functions.count;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;
import static org.apache.spark.sql.functions.session_window;
import static org.apache.spark.sql.functions.sum;
import static org.apache.spark.sql.functions.timestamp_millis;
import static org.apache.spark.sql.functions.unix_millis;
import static org.apache.spark.sql.functions.window;

import io.millrace.benchmarks.peer.AdViews;
import io.millrace.benchmarks.peer.Arguments;
import io.millrace.benchmarks.peer.AvroEvents;
import io.millrace.benchmarks.peer.Decoder;
import io.millrace.benchmarks.peer.Spans;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeoutException;
import org.apache.spark.SparkConf;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.StreamingQueryException;

/**
 * Runs one workload, given {@code NAME=VALUE} arguments, on the master that Spark's system
 * properties name.
 *
 * <p>A backlog is one batch. That is fastest, and the only way to a right answer: Spark's watermark
 * follows the partition that is furthest ahead. The Kafka sink has no transactions, so it is
 * at-least-once.
 */
public final class SparkJobs {
  private static final String STREAMING = "org.apache.spark.sql.execution.streaming.";

  private final Arguments arguments;
  private final SparkSession spark;

  private SparkJobs(Arguments arguments) {
    this.arguments = arguments;
    spark = SparkSession.builder().config(settings(arguments.get("backend"))).getOrCreate();
  }

  public static void main(String[] words) {
    try {
      new SparkJobs(new Arguments(words)).run();
    } catch (IOException | StreamingQueryException | TimeoutException | RuntimeException e) {
      e.printStackTrace(System.err);
    }
    // Spark's threads would keep the JVM alive after a failure.
    System.exit(1);
  }

  private void run() throws IOException, StreamingQueryException, TimeoutException {
    String workload = arguments.get("workload");
    Column time = col("time");
    Dataset<Row> rows =
        switch (workload) {
          case "ad-campaigns" ->
              totals(
                  new AdViews(Path.of(arguments.get("campaigns"))),
                  window(time, interval(Spans.CAMPAIGN_WINDOW)));
          case "customer-spend" ->
              totals(new AvroEvents(), window(time, interval(Spans.SPEND_WINDOW)));
          case "customer-sessions" ->
              totals(new AvroEvents(), session_window(time, interval(Spans.SESSION_GAP)));
          case "order-payments" -> orderPayments();
          case "running-count" -> runningCount();
          default -> throw new IllegalArgumentException("There is no workload '" + workload + "'.");
        };
    rows.toDF("key", "value")
        .writeStream()
        .format("kafka")
        .outputMode(workload.equals("running-count") ? "update" : "append")
        .option("checkpointLocation", arguments.get("checkpoints"))
        .option("topic", arguments.get("output"))
        .option("kafka.bootstrap.servers", arguments.get("bootstrap"))
        .option("kafka.batch.size", 256 << 10)
        .option("kafka.send.buffer.bytes", -1)
        // A task flushes when it ends, so lingering delays no batch.
        .option("kafka.linger.ms", 100)
        .start()
        .awaitTermination();
  }

  private Dataset<Row> totals(Decoder decoder, Column windows) {
    Dataset<Row> totals =
        timed("input", decoder)
            .groupBy(col("key"), windows)
            .agg(count(lit(1)), sum("amount"))
            .toDF("key", "span", "count", "sum");
    return totals.select(
        concat_ws("|", col("key"), unix_millis(col("span.start"))),
        concat_ws(",", col("count"), col("sum")));
  }

  private Dataset<Row> orderPayments() {
    Column inTime =
        expr(
            "o.key = p.key AND p.time >= o.time AND p.time <= o.time + INTERVAL "
                + interval(Spans.TIME_TO_PAY));
    return timed("orders", new AvroEvents())
        .as("o")
        .join(timed("payments", new AvroEvents()).as("p"), inTime)
        .select(
            concat_ws("|", col("o.key"), unix_millis(col("p.time"))),
            concat_ws(",", col("o.amount"), col("p.amount")));
  }

  private Dataset<Row> runningCount() {
    return events("input", new AvroEvents())
        .groupBy("key")
        .count()
        .select(col("key"), col("count").cast("string"));
  }

  private Dataset<Row> timed(String input, Decoder decoder) {
    return events(input, decoder)
        .select(col("key"), col("amount"), timestamp_millis(col("millis")).as("time"))
        .withWatermark("time", interval(Spans.LAG));
  }

  private Dataset<Row> events(String input, Decoder decoder) {
    var reader =
        spark
            .readStream()
            .format("kafka")
            .option("kafka.bootstrap.servers", arguments.get("bootstrap"))
            .option("subscribe", arguments.get(input))
            .option("startingOffsets", "earliest");
    arguments.consumerSettings().forEach((name, value) -> reader.option("kafka." + name, value));
    return reader
        .load()
        .select("value")
        .as(Encoders.BINARY())
        .flatMap(
            new Decoding(decoder),
            Encoders.tuple(Encoders.STRING(), Encoders.LONG(), Encoders.LONG()))
        .toDF("key", "amount", "millis");
  }

  /** A system property of the same name wins over any of these. */
  private static SparkConf settings(String backend) {
    var settings =
        new SparkConf()
            .setAppName("benchmark")
            .setIfMissing("spark.sql.shuffle.partitions", "2")
            .setIfMissing("spark.locality.wait", "0")
            .setIfMissing("spark.sql.streaming.checkpoint.fileChecksum.enabled", "false")
            .setIfMissing("spark.sql.streaming.stateStore.formatValidation.enabled", "false")
            // Without Hadoop's native library, the default forks processes for each rename.
            .setIfMissing(
                "spark.sql.streaming.checkpointFileManagerClass",
                STREAMING + "checkpointing.FileSystemBasedCheckpointFileManager")
            .setIfMissing("spark.hadoop.fs.file.impl", "org.apache.hadoop.fs.RawLocalFileSystem");
    if (backend.equals("rocksdb")) {
      String store = "spark.sql.streaming.stateStore.";
      settings
          .setIfMissing(store + "providerClass", STREAMING + "state.RocksDBStateStoreProvider")
          .setIfMissing(store + "rocksdb.changelogCheckpointing.enabled", "true")
          .setIfMissing(store + "rocksdb.trackTotalNumberOfRows", "false")
          .setIfMissing(store + "rocksdb.blockCacheSizeMB", "256")
          .setIfMissing("spark.sql.streaming.join.stateFormatVersion", "4");
    }
    return settings;
  }

  private static String interval(Duration length) {
    return length.toSeconds() + " seconds";
  }
}
