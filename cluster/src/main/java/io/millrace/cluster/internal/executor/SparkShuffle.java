package io.millrace.cluster.internal.executor;

import io.millrace.MillraceException;
import io.millrace.engine.internal.task.Block;
import io.millrace.engine.internal.task.LostBlockException;
import io.millrace.engine.internal.task.TaskContext;
import java.io.IOException;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.spark.FetchFailed;
import org.apache.spark.ShuffleDependency;
import org.apache.spark.SparkEnv;
import org.apache.spark.scheduler.MapStatus;
import org.apache.spark.shuffle.FetchFailedException;
import scala.Product2;
import scala.Tuple2;
import scala.jdk.javaapi.CollectionConverters;

/** One shuffle as tasks use it. To Spark it has a record for each block that is not empty. */
public record SparkShuffle(long id, ShuffleDependency<Integer, Object, Object> dependency)
    implements Serializable {
  /** Blocks arrive in any order, so each names its writer. */
  private record Signed(int writer, Block block) implements Serializable {}

  public int sparkId() {
    return dependency.shuffleId();
  }

  MapStatus write(int writer, List<Block> blocks, org.apache.spark.TaskContext spark) {
    Iterator<Object> records =
        IntStream.range(0, blocks.size())
            .filter(partition -> blocks.get(partition) != Block.Empty.BLOCK)
            .<Object>mapToObj(
                partition -> new Tuple2<>(partition, new Signed(writer, blocks.get(partition))))
            .iterator();
    try {
      return dependency
          .shuffleWriterProcessor()
          .write(
              CollectionConverters.asScala(records),
              dependency,
              spark.taskAttemptId(),
              writer,
              spark);
    } catch (RuntimeException e) {
      throw e;
    } catch (Exception undeclared) {
      throw MillraceException.because("Cannot write to Spark's shuffle", undeclared);
    }
  }

  @SuppressWarnings("deprecation") // Its successor is new in Spark 4.3.
  List<Block> read(
      int partition, int firstWriter, int endWriter, org.apache.spark.TaskContext spark) {
    var blocks = new TreeMap<Integer, Block>();
    TaskContext.current().atEnd(() -> blocks.values().forEach(Block::release));
    try {
      scala.collection.Iterator<Product2<Integer, Signed>> records =
          SparkEnv.get()
              .shuffleManager()
              .<Integer, Signed>getReader(
                  dependency.shuffleHandle(),
                  firstWriter,
                  endWriter,
                  partition,
                  partition + 1,
                  spark,
                  spark.taskMetrics().createTempShuffleReadMetrics())
              .read();
      CollectionConverters.asJava(records)
          .forEachRemaining(record -> blocks.put(record._2().writer, record._2().block));
    } catch (RuntimeException e) {
      throw e;
    } catch (Exception undeclared) {
      throw undeclared instanceof FetchFailedException failed
              && failed.toTaskFailedReason() instanceof FetchFailed reason
          ? new LostBlockException(
              id,
              reason.mapIndex(),
              new IOException(String.valueOf(failed.getMessage()).lines().findFirst().orElse("")))
          : MillraceException.because("Cannot read from Spark's shuffle", undeclared);
    }
    return IntStream.range(firstWriter, endWriter)
        .mapToObj(writer -> blocks.getOrDefault(writer, Block.Empty.BLOCK))
        .toList();
  }
}
