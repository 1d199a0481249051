package io.millrace.scheduler.model;

import static java.time.Duration.ofMillis;

import io.millrace.Joined;
import io.millrace.scheduler.fake.Event;
import io.millrace.stream.IntervalJoin;
import io.millrace.stream.Stream;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** An interval join as two nested loops. */
record JoinModel(long before, long after) {
  IntervalJoin<String, Event, Event> define(
      Wiring wiring, Stream<Event> left, Stream<Event> right) {
    var join =
        wiring.query(
            left.keyBy(Event::key)
                .join("join", right.keyBy(Event::key), ofMillis(before), ofMillis(after)));
    wiring.write("inner", join.inner());
    wiring.write("left", join.left());
    wiring.write("right", join.right());
    wiring.write("full", join.full());
    wiring.write("late-left", join.lateLeft());
    wiring.write("late-right", join.lateRight());
    return join;
  }

  /** Returns the full join's rows as events, each with the sum of its halves' values. */
  Timeline expect(Expected expected, Timeline leftInput, Timeline rightInput) {
    Timeline lefts = leftInput.heldBy(rightInput);
    Timeline rights = rightInput.heldBy(leftInput);
    expected.late("join", "late-left", lefts.late());
    expected.late("join", "late-right", rights.late());
    var full = new ArrayList<Arrival>();
    for (Arrival left : lefts.punctual()) {
      List<Arrival> matches =
          rights.punctual().stream().filter(right -> match(left, right)).toList();
      for (Arrival right : matches) {
        int batch = Math.max(left.batch(), right.batch());
        emit(
            expected,
            Expected.Timing.AT_ONCE,
            batch,
            Optional.of(left.event()),
            Optional.of(right.event()));
        full.add(
            new Arrival(
                batch,
                new Event(
                    left.key(),
                    left.event().value() + right.event().value(),
                    Math.max(left.time(), right.time()))));
      }
      if (matches.isEmpty()) {
        int batch = lefts.reaching(left.time() + after + 1);
        emit(
            expected,
            Expected.Timing.WHEN_THERE_IS_ROOM,
            batch,
            Optional.of(left.event()),
            Optional.empty());
        full.add(new Arrival(batch, left.event()));
      }
    }
    for (Arrival right : rights.punctual()) {
      if (lefts.punctual().stream().noneMatch(left -> match(left, right))) {
        int batch = rights.reaching(right.time() + before + 1);
        emit(
            expected,
            Expected.Timing.WHEN_THERE_IS_ROOM,
            batch,
            Optional.empty(),
            Optional.of(right.event()));
        full.add(new Arrival(batch, right.event()));
      }
    }
    expected.view(
        "join",
        Expected.Timing.WHEN_THERE_IS_ROOM,
        (batch, key) -> {
          var kept = new Joined<>(kept(lefts, after, batch, key), kept(rights, before, batch, key));
          return kept.left().isEmpty() && kept.right().isEmpty() ? null : kept;
        });
    return lefts.with(full).delayedBy(Math.max(before, after));
  }

  private boolean match(Arrival left, Arrival right) {
    return left.key().equals(right.key())
        && right.time() >= left.time() - before
        && right.time() <= left.time() + after;
  }

  private static List<Event> kept(Timeline side, long reach, int batch, String key) {
    return side.punctual().stream()
        .filter(
            each ->
                each.key().equals(key)
                    && each.batch() <= batch
                    && each.time() + reach >= side.watermark(batch))
        .map(Arrival::event)
        .sorted(Comparator.comparingLong(Event::time))
        .toList();
  }

  private static void emit(
      Expected expected,
      Expected.Timing timing,
      int batch,
      Optional<Event> left,
      Optional<Event> right) {
    expected.row("full", timing, batch, new Joined<>(left, right));
    left.ifPresent(event -> expected.row("left", timing, batch, new Joined<>(event, right)));
    right.ifPresent(event -> expected.row("right", timing, batch, new Joined<>(left, event)));
    if (left.isPresent() && right.isPresent()) {
      expected.row("inner", timing, batch, new Joined<>(left.get(), right.get()));
    }
  }
}
