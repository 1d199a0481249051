package io.millrace.scheduler.query;

import static io.millrace.stream.Aggregators.sum;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.Keyed;
import io.millrace.codec.Codec;
import io.millrace.job.ChangeFeed;
import io.millrace.job.Job;
import io.millrace.job.JobOptions;
import io.millrace.job.Page;
import io.millrace.job.StateQuery;
import io.millrace.scheduler.Millrace;
import io.millrace.scheduler.fake.MemorySource;
import io.millrace.stream.KeyedStream;
import io.millrace.stream.Pipeline;
import io.millrace.stream.RunningState;
import io.millrace.stream.ValueState;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Money only moves between accounts, so their balances sum to zero after every batch. */
class WholeBatchTest {
  private static final int ACCOUNTS = 600;
  private static final List<Integer> ALL = IntStream.range(0, ACCOUNTS).boxed().toList();
  private static final int BATCHES_EACH = 12;

  record Transfer(int from, int to, long cents) {}

  record Posting(int account, long cents) {}

  private final MemorySource<Transfer> transfers = new MemorySource<>(2);
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private volatile boolean done;

  @AfterEach
  void endThreads() {
    done = true;
    threads.shutdownNow();
  }

  @ParameterizedTest
  @ValueSource(longs = {40_000, 64 << 20})
  void noConcurrentQuerySeesHalfATransfer(long memory, @TempDir Path directory) throws Exception {
    var pipeline = Pipeline.named("bank");
    KeyedStream<Integer, Posting> postings =
        pipeline
            .read("transfers", transfers)
            .flatMap(
                each ->
                    List.of(new Posting(each.from, -each.cents), new Posting(each.to, each.cents)))
            .keyBy(Posting::account);
    RunningState<Integer, Long> flat = postings.aggregate("flat", sum(Posting::cents));
    ValueState<Integer, Long> custom = postings.valueState("custom", Codec.of(Long.class));
    postings.<Long>process(
        "post", (posting, context) -> custom.set(custom.get().orElse(0L) + posting.cents));
    JobOptions options =
        JobOptions.checkpointIn(directory)
            .parallelism(3)
            .keyGroups(12)
            .memoryBudget(memory)
            .checkpointInterval(ofMillis(100));

    try (Job job = Millrace.start(pipeline, options)) {
      var readers = new ArrayList<Future<?>>();
      for (StateQuery<Integer, Long> query : List.of(job.query(flat), job.query(custom))) {
        ChangeFeed<Integer, Long> feed = query.changes();
        readers.add(threads.submit(() -> follow(feed)));
        readers.add(threads.submit(() -> ask(() -> query.page(ACCOUNTS))));
        readers.add(threads.submit(() -> ask(() -> query.getAll(ALL))));
        readers.add(threads.submit(() -> ask(() -> query.top(ACCOUNTS, cents -> cents))));
      }
      Future<?> writer = threads.submit(() -> transfer(job.query(flat)));
      try {
        for (Future<?> reader : readers) {
          reader.get(2, TimeUnit.MINUTES);
        }
      } finally {
        done = true;
      }
      writer.get();
    }
  }

  private void transfer(StateQuery<Integer, Long> query) {
    var random = new Random(1);
    for (long batch = 0; !done; batch = query.afterBatch(batch + 1, ofMinutes(1)).get(0).batch()) {
      for (int i = 0; i < 400; i++) {
        transfers.add(
            i % 2,
            new Transfer(
                random.nextInt(ACCOUNTS), random.nextInt(ACCOUNTS), 1 + random.nextInt(1_000_000)));
      }
    }
  }

  private static void ask(Supplier<Page<Integer, Long>> query) {
    var batches = new TreeSet<Long>(Set.of(0L));
    while (batches.size() <= BATCHES_EACH) {
      Page<Integer, Long> page = query.get();
      assertThat(page.batch()).isGreaterThanOrEqualTo(batches.last());
      assertThat(page.entries().isEmpty()).isEqualTo(page.batch() == 0);
      assertThat(page.entries().stream().mapToLong(Keyed::value).sum())
          .as("the sum in batch %d", page.batch())
          .isZero();
      batches.add(page.batch());
    }
  }

  private static void follow(ChangeFeed<Integer, Long> feed) {
    var balances = new HashMap<Integer, Long>();
    try (feed) {
      for (int i = 0; i < BATCHES_EACH; i++) {
        feed.poll(ofMinutes(1))
            .orElseThrow()
            .entries()
            .forEach(each -> balances.put(each.key(), each.value()));
        assertThat(balances.values().stream().mapToLong(cents -> cents).sum()).isZero();
      }
    }
  }
}
