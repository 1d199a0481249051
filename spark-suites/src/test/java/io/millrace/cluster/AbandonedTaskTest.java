package io.millrace.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.engine.internal.task.Action;
import io.millrace.engine.internal.task.Backend;
import io.millrace.engine.internal.task.EngineSettings;
import io.millrace.engine.internal.task.Ids;
import io.millrace.engine.internal.task.Stage;
import io.millrace.engine.internal.task.TaskContext;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class AbandonedTaskTest {
  private static final CompletableFuture<Boolean> STARTED = new CompletableFuture<>();
  private static final CompletableFuture<Boolean> CLOSED = new CompletableFuture<>();
  private static final CompletableFuture<Boolean> CLOSED_IN_USE = new CompletableFuture<>();

  /** Like a call into RocksDB, it takes no notice of an interrupt. */
  private record UseResource() implements Action {
    @Override
    public void perform(TaskContext context) {
      context.resources().<AutoCloseable>get("store", () -> () -> CLOSED.complete(true));
      STARTED.complete(true);
      CLOSED_IN_USE.complete(CLOSED.copy().completeOnTimeout(false, 2, TimeUnit.SECONDS).join());
    }
  }

  @Test
  void resourceIsNotClosedUnderATaskThatSparkHasGivenUp() {
    long owner = Ids.next();
    var stage =
        new Stage<>(
            "use",
            new UseResource(),
            List.of(0),
            Optional.empty(),
            Stage.Mode.UNDISTURBED,
            false,
            owner);
    try (Backend backend = LocalSpark.backend(new EngineSettings())) {
      var attempts =
          CompletableFuture.supplyAsync(
              () -> {
                LocalSpark.CONTEXT.setJobGroup("abandoned", "");
                return backend.run(stage);
              },
              work -> new Thread(work).start());
      STARTED.join();
      LocalSpark.CONTEXT.cancelJobGroup("abandoned");
      assertThat(attempts.join().failed()).containsOnlyKeys(0);

      backend.release(owner);
    }

    assertThat(CLOSED_IN_USE.join()).isFalse();
    assertThat(CLOSED).isCompletedWithValue(true);
  }
}
