package io.millrace.it;

import static io.millrace.it.fixture.Launcher.between;
import static io.millrace.it.fixture.SharedBroker.KAFKA;
import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.it.fixture.Launch;
import io.millrace.it.fixture.Launcher;
import io.millrace.it.fixture.OrderLoad;
import io.millrace.it.fixture.SparkCluster;
import io.millrace.it.fixture.Topic;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Jobs on a real standalone cluster, which they take in turns. */
@Execution(ExecutionMode.SAME_THREAD)
@Timeout(value = 10, unit = TimeUnit.MINUTES)
class SparkClusterTest {
  @AutoClose private static final SparkCluster SPARK = new SparkCluster();

  @AutoClose private final Launcher millrace = new Launcher().environment(SPARK.environment());

  private Launch onSpark(Object... arguments) {
    return millrace.start(List.of(arguments), "--spark", SPARK.url(), SPARK.settings());
  }

  private static void awaitMoreOutput(Launch job, String sink) {
    long before = job.http().counter("written:" + sink);
    job.await("more output", () -> job.http().counter("written:" + sink) > before);
  }

  @Test
  void everyRowComesOnceThoughAnExecutorAndThenTheDriverAreKilled() throws IOException {
    Topic input = KAFKA.topic(4);
    Topic output = KAFKA.topic(2);
    var run = List.of("run", "customer-spend", between(input, output), "--checkpoint", "state");
    var load = new OrderLoad(input, 500, 100);
    try (load) {
      millrace.succeed(run, "--until-caught-up");

      Launch first = onSpark(run, "--http", 0, "--checkpoint-interval", "5s").awaitRunning();
      awaitMoreOutput(first, "reports");
      assertThat(SPARK.executors()).hasSize(2);
      SPARK.executors().get(0).destroyForcibly();
      first.awaitLog("Rebuilding state partitions \\[[01]\\]");
      awaitMoreOutput(first, "reports");
      // Once the worker has replaced the executor, one partition moves there.
      first.awaitLog(
          "(?s)Rebuilding state partitions \\[[01]\\].*Rebuilding state partitions \\[[01]\\]");
      awaitMoreOutput(first, "reports");
      assertThat(first.stderr()).doesNotContain("partitions [0, 1]");
      first.kill();

      Launch second = onSpark(run, "--http", 0).awaitRunning();
      awaitMoreOutput(second, "reports");
      second.await("a query", () -> second.http().lookUp("spend", "customer-7").status() == 200);
      long batch = second.http().status().get("batch").asLong();
      int files = SPARK.shuffleFiles().size();
      second.await(
          "20 more batches", () -> second.http().status().get("batch").asLong() >= batch + 20);
      assertThat(SPARK.shuffleFiles())
          .as("of at least 240 that were written")
          .hasSizeLessThan(files + 60);
      second.terminate().exitsWith(0);
    }
    millrace.succeed(run, "--drain");

    assertThat(load.verify(output)).isGreaterThan(1_000);
  }
}
