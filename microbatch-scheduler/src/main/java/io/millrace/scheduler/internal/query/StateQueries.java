package io.millrace.scheduler.internal.query;

import static java.util.Objects.requireNonNull;

import io.millrace.checkpoint.internal.Manifest;
import io.millrace.function.Mapper;
import io.millrace.job.Answer;
import io.millrace.job.ChangeFeed;
import io.millrace.job.Page;
import io.millrace.job.QueryException;
import io.millrace.job.StateQuery;
import io.millrace.scheduler.internal.batch.Progress;
import io.millrace.scheduler.internal.operator.Lookup;
import io.millrace.scheduler.internal.operator.StateOperator;
import io.millrace.state.internal.KeyCells;
import io.millrace.state.internal.KeyChoice;
import io.millrace.stream.internal.Operation;
import java.lang.reflect.Type;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** One state's queries, as far as they have been narrowed. */
record StateQueries(
    LiveQueries live,
    Operation.Stateful operation,
    StateOperator.View view,
    KeyChoice keys,
    Lookup.Starts starts,
    List<Wait> waits)
    implements StateQuery<Object, Object> {
  private static final Instant EARLIEST = Instant.ofEpochMilli(Long.MIN_VALUE + 1);
  private static final Instant LATEST = Instant.ofEpochMilli(Long.MAX_VALUE);

  @Override
  public String name() {
    return view.name();
  }

  @Override
  public Type keyType() {
    return operation.sides().get(0).keyType();
  }

  @Override
  public Optional<String> window() {
    return Optional.of(view.window()).filter(window -> !window.isEmpty());
  }

  @Override
  public StateQueries only(Collection<?> some) {
    requireWithin("number of keys", some.size(), 0, MAX_PAGE);
    return with(keys.only(some.stream().map(encoding()::key).toList()));
  }

  @Override
  public StateQueries withPrefix(Object... start) {
    return with(keys.withPrefix(encoding().prefix(Arrays.asList(start))));
  }

  @Override
  public StateQueries from(Object first) {
    return with(keys.from(encoding().key(first)));
  }

  @Override
  public StateQueries until(Object end) {
    return with(keys.until(encoding().key(end)));
  }

  @Override
  public StateQueries windowsStarting(Instant from, Instant until) {
    if (window().isEmpty()) {
      throw KeyEncoding.invalid("The state '" + name() + "' has no windows.");
    } else if (until.isBefore(from)) {
      throw KeyEncoding.invalid(
          "The range of time ends at " + until + ", before it begins at " + from + ".");
    }
    var narrowed =
        new Lookup.Starts(
            Math.max(starts.first(), roundedUp(from)),
            Math.min(starts.last(), roundedUp(until) - 1));
    return new StateQueries(live, operation, view, keys, narrowed, waits);
  }

  private static long roundedUp(Instant time) {
    if (time.isBefore(EARLIEST) || time.isAfter(LATEST)) {
      return (time.isBefore(EARLIEST) ? EARLIEST : LATEST).toEpochMilli();
    }
    return time.plusNanos(999_999).toEpochMilli();
  }

  @Override
  public StateQueries afterBatch(long batch, Duration timeout) {
    return with(Wait.forBatch(batch, timeout));
  }

  @Override
  public StateQueries afterIngest(String source, long position, Duration timeout) {
    return with(
        Wait.forIngest(
            live.inquiries.job.plan(), live.inquiries.committed(), source, position, timeout));
  }

  @Override
  public Answer<Object> get(Object key) {
    Inquiries.Result result = only(Collections.singletonList(key)).read(unused -> new EveryKey());
    Question question = result.question();
    List<KeyCells> found = result.kept().keys();
    return new Answer<>(
        question.batch(),
        question.watermark(),
        found.isEmpty() ? Optional.empty() : question.valueOf(found.get(0)));
  }

  @Override
  public Page<Object, Object> page(int limit) {
    requireWithin("limit", limit, 1, MAX_PAGE);
    int groups = live.inquiries.keyGroups();
    return pageOf(read(question -> new FirstKeys(question, limit, groups)));
  }

  @Override
  public Page<Object, Object> page(int limit, String cursor) {
    return with(keys.from(new Cursors(name()).placeOf(cursor))).page(limit);
  }

  @Override
  public <C extends Comparable<? super C>> Page<Object, Object> top(
      int limit, Mapper<? super Object, C> rank) {
    return best(limit, rank, true);
  }

  @Override
  public <C extends Comparable<? super C>> Page<Object, Object> bottom(
      int limit, Mapper<? super Object, C> rank) {
    return best(limit, rank, false);
  }

  private Page<Object, Object> best(int limit, Mapper<Object, ?> rank, boolean highest) {
    requireWithin("limit", limit, 1, MAX_TOP);
    return pageOf(read(question -> new BestKeys(question, limit, rank, highest)));
  }

  @Override
  public ChangeFeed<Object, Object> changes() {
    awaitAll();
    return Feed.open(live.inquiries, this::questionAt, live.feeds);
  }

  private Inquiries.Result read(Sieve.Maker sieves) {
    awaitAll();
    if (keys.listed() != null) {
      return live.inquiries.read(this::questionAt, sieves, null);
    }
    live.scans.take();
    try {
      return live.inquiries.read(this::questionAt, sieves, null);
    } finally {
      live.scans.giveBack();
    }
  }

  private void awaitAll() {
    long started = System.nanoTime();
    for (Wait wait : waits) {
      if (!live.inquiries.await(wait, started)) {
        throw new QueryException(
            QueryException.Kind.TIMED_OUT,
            wait.what()
                + " was not committed within "
                + wait.timeout().toMillis()
                + " ms. The job is at batch "
                + live.inquiries.committed().batch()
                + ".");
      }
    }
  }

  private Question questionAt(Progress progress) {
    Manifest.StateTime time = requireNonNull(progress.times().get(operation.name()));
    var moment = new Lookup.Moment(time.watermark(), time.nextDue(), progress.clockMillis());
    return new Question(view, keys, starts, progress.batch(), moment);
  }

  private Page<Object, Object> pageOf(Inquiries.Result result) {
    Question question = result.question();
    List<KeyCells> found = result.kept().keys();
    return new Page<>(
        question.batch(),
        question.watermark(),
        question.entriesOf(found),
        Optional.ofNullable(result.kept().next())
            .map(next -> new Cursors(name()).between(found.get(found.size() - 1).key(), next)));
  }

  private static void requireWithin(String what, int number, int least, int most) {
    if (number < least || number > most) {
      throw KeyEncoding.invalid(
          "The " + what + " is " + number + ", but must be from " + least + " to " + most + ".");
    }
  }

  private KeyEncoding encoding() {
    return new KeyEncoding(name(), view.keys());
  }

  private StateQueries with(KeyChoice narrowed) {
    return new StateQueries(live, operation, view, narrowed, starts, waits);
  }

  private StateQueries with(Wait wait) {
    var all = new ArrayList<>(waits);
    all.add(wait);
    return new StateQueries(live, operation, view, keys, starts, List.copyOf(all));
  }
}
