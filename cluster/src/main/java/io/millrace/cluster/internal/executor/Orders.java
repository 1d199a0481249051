package io.millrace.cluster.internal.executor;

import io.millrace.engine.internal.task.EngineSettings;
import io.millrace.engine.internal.task.Stage;
import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.apache.spark.SparkConf;
import org.apache.spark.broadcast.Broadcast;

/**
 * What all tasks of a stage are told.
 *
 * @param depth how many steps the task nests, if that needs a large stack
 * @param rddIds the number in Spark's storage of each persisted dataset
 */
@SuppressWarnings("ArrayRecordComponent") // It is sent, and never compared.
public record Orders(
    byte[] task,
    int depth,
    Stage.Mode mode,
    long owner,
    Standing standing,
    Map<Long, SparkShuffle> shuffles,
    Map<Long, Broadcast<Shipped>> broadcasts,
    Map<Long, Integer> rddIds)
    implements Serializable {

  /** What holds for all stages of an engine. Working memory of 0 goes by the executor's heap. */
  public record Standing(long workingBytes, boolean speculates, Map<String, String> hadoopSettings)
      implements Serializable {
    public static Standing of(SparkConf conf, EngineSettings settings) {
      var hadoop = new HashMap<String, String>();
      Arrays.stream(conf.getAllWithPrefix("spark.hadoop."))
          .forEach(setting -> hadoop.put(setting._1(), setting._2()));
      return new Standing(
          settings.workingBytes == new EngineSettings().workingBytes ? 0 : settings.workingBytes,
          settings.speculation,
          hadoop);
    }
  }
}
