package io.millrace.scheduler.internal.query;

import io.millrace.Keyed;
import io.millrace.engine.internal.task.Ids;
import io.millrace.job.ChangeFeed;
import io.millrace.job.Changes;
import io.millrace.job.QueryException;
import io.millrace.scheduler.internal.batch.Progress;
import io.millrace.state.internal.KeyCells;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;

/**
 * Follows a state through a tap in each partition. Batches only note the keys that they change; the
 * values are read on the listener's thread, as any query's are.
 */
final class Feed implements ChangeFeed<Object, Object> {
  private final long id = Ids.next();
  private final Inquiries inquiries;
  private final Function<Progress, Question> asked;
  private final Allowance feeds;
  private final List<Integer> partitions;
  private final AtomicBoolean closed = new AtomicBoolean();
  private volatile long batch;

  private Feed(
      Inquiries inquiries,
      Function<Progress, Question> asked,
      Allowance feeds,
      List<Integer> partitions) {
    this.inquiries = inquiries;
    this.asked = asked;
    this.feeds = feeds;
    this.partitions = partitions;
  }

  static Feed open(Inquiries inquiries, Function<Progress, Question> asked, Allowance feeds) {
    Question first = asked.apply(inquiries.committed());
    var feed = new Feed(inquiries, asked, feeds, inquiries.partitionsOf(first.keys()));
    feeds.take();
    try {
      feed.listen(first);
      return feed;
    } catch (RuntimeException e) {
      feed.close();
      throw e;
    }
  }

  private void listen(Question first) {
    batch =
        inquiries.run(partitions, new ReadTasks.Listen(id, first.scope())).stream()
            .reduce(first.batch(), Math::max);
    if (batch == ReadTasks.Listen.NO_STORE) {
      throw inquiries.rebuilding(0);
    }
  }

  static QueryException dropped(String reason) {
    return new QueryException(
        QueryException.Kind.DROPPED,
        "This feed of changes was dropped: "
            + reason
            + ". Open another, and read the state again.");
  }

  @Override
  public long batch() {
    return batch;
  }

  @Override
  public Optional<Changes<Object, Object>> poll(Duration timeout) {
    long started = System.nanoTime();
    requireOpen();
    while (inquiries.await(Wait.forBatch(batch + 1, timeout), started)) {
      Changes<Object, Object> changes = read();
      batch = changes.batch();
      if (!changes.entries().isEmpty() || !changes.removed().isEmpty()) {
        return Optional.of(changes);
      } else if (Duration.ofNanos(System.nanoTime() - started).compareTo(timeout) >= 0) {
        break;
      }
    }
    return Optional.empty();
  }

  private void requireOpen() {
    if (closed.get()) {
      throw new QueryException(QueryException.Kind.DROPPED, "This feed of changes is closed.");
    }
  }

  private Changes<Object, Object> read() {
    Inquiries.Result result;
    try {
      result = inquiries.read(asked, unused -> new EveryKey(), new ReadTasks.Since(id, batch));
    } catch (QueryException e) {
      requireOpen();
      close();
      throw e.kind() == QueryException.Kind.DROPPED ? e : dropped("too much has changed at once");
    }
    Question question = result.question();
    var entries = new ArrayList<Keyed<Object, Object>>();
    var removed = new ArrayList<Object>();
    for (KeyCells stored : result.kept().keys()) {
      Object key = question.keyOf(stored);
      question
          .valueOf(stored)
          .ifPresentOrElse(value -> entries.add(new Keyed<>(key, value)), () -> removed.add(key));
    }
    return new Changes<>(
        question.batch(), question.watermark(), List.copyOf(entries), List.copyOf(removed));
  }

  @Override
  public void close() {
    if (!closed.getAndSet(true)) {
      feeds.giveBack();
      inquiries.end(partitions, id);
    }
  }
}
