package io.millrace.source.kafka;

import static java.util.Objects.requireNonNull;

import io.millrace.kafka.internal.Topics;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import org.apache.kafka.common.TopicPartition;

/**
 * Looks up the ends of quiet partitions, without ever waiting for the answer. What a consumer last
 * heard of an end will do only if it says when: that stays as it was during an outage.
 */
final class EndWatch {
  private static final Duration INTERVAL = Duration.ofSeconds(1);

  /** An older look says nothing about now. */
  static final Duration FRESH = Duration.ofSeconds(2);

  private final Topics topics;
  private long lastNanos = System.nanoTime() - INTERVAL.toNanos();

  EndWatch(Topics topics) {
    this.topics = topics;
  }

  /** Returns how long the fetcher may wait before the next look, which is more than nothing. */
  Duration untilDue() {
    long nanos = lastNanos + INTERVAL.toNanos() - System.nanoTime();
    return Duration.ofNanos(Math.max(0, nanos)).plusMillis(1);
  }

  /** Takes the end that a fetch found for a quiet partition, which spares a look-up. */
  static void offer(Feed feed, Feed.Look look) {
    Feed.Look known = feed.look;
    if (look.askedNanos() - feed.movedNanos > 0
        && (known == null || look.askedNanos() - known.askedNanos() > 0)) {
      feed.look = look;
      feed.seenByFetch = true;
    }
  }

  /** The end is the uncommitted one: an open transaction holds records, and may hide others. */
  void lookIfDue(Collection<Feed> feeds) {
    long now = System.nanoTime();
    long before = lastNanos;
    if (now - before < INTERVAL.toNanos()) {
      return;
    }
    lastNanos = now;
    var quiet = new HashMap<TopicPartition, Feed>();
    for (Feed feed : feeds) {
      boolean seen = feed.seenByFetch;
      feed.seenByFetch = false;
      if (!seen && !feed.looking && !feed.behind && feed.movedNanos - before < 0) {
        feed.looking = true;
        quiet.put(feed.partition, feed);
      }
    }
    if (!quiet.isEmpty()) {
      topics.lookAtEnds(
          quiet.keySet(),
          (partition, end) -> {
            Feed feed = requireNonNull(quiet.get(partition));
            end.ifPresent(offset -> feed.look = new Feed.Look(offset, now));
            feed.looking = false;
          });
    }
  }
}
