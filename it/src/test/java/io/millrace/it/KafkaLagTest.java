package io.millrace.it;

import static io.millrace.it.fixture.Jobs.copy;
import static io.millrace.it.fixture.SharedBroker.KAFKA;
import static io.millrace.it.fixture.Topic.ids;
import static io.millrace.it.fixture.Waiting.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.it.fixture.Topic;
import io.millrace.job.Job;
import io.millrace.job.JobMetrics.PartitionLag;
import io.millrace.job.JobOptions;
import io.millrace.job.JobStatus;
import io.millrace.scheduler.Millrace;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KafkaLagTest {
  @TempDir private Path directory;

  @Test
  void lagIsWhatEachPartitionHasBeyondWhatWasRead() {
    Topic input = KAFKA.topic(2);
    Topic output = KAFKA.topic(1);
    input.write(0, ids(1, 5_000));
    JobOptions options = JobOptions.checkpointIn(directory.resolve("job")).parallelism(1);

    try (Job job = Millrace.start(copy(input, output), options.rateLimit(2))) {
      await("a lag that adds up")
          .untilAsserted(
              () -> {
                JobStatus status = job.status();
                long read = status.counters().getOrDefault("read:in", 0L);
                assertThat(read).isBetween(1L, 4_999L);
                assertThat(lagOf(job)).isEqualTo(List.of(5_000 - read, 0L));
              });
    }
    try (Job job = Millrace.start(copy(input, output), options)) {
      await("no lag").untilAsserted(() -> assertThat(lagOf(job)).containsExactly(0L, 0L));
    }
  }

  private static List<Long> lagOf(Job job) {
    return job.status().metrics().lag().stream().map(PartitionLag::amount).toList();
  }
}
