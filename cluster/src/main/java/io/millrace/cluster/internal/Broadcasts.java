package io.millrace.cluster.internal;

import io.millrace.cluster.internal.executor.Scala;
import io.millrace.cluster.internal.executor.Shipped;
import io.millrace.engine.internal.wire.Wire;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.spark.SparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/** Broadcast values. Each is encoded and given to Spark once, when a task first refers to it. */
final class Broadcasts {
  /** A value that Spark has, and the values that it refers to in turn. */
  record Sent(Broadcast<Shipped> handle, Set<Long> refersTo) {}

  private static final class Entry {
    final Object value;
    volatile @Nullable Sent sent;

    Entry(Object value) {
      this.value = value;
    }
  }

  private final SparkContext spark;
  private final Map<Long, Entry> byId = new ConcurrentHashMap<>();

  Broadcasts(SparkContext spark) {
    this.spark = spark;
  }

  void add(long id, Object value) {
    release(id);
    byId.put(id, new Entry(value));
  }

  /**
   * Returns the handles of some values and of all that they refer to. One that was destroyed has
   * none.
   */
  Map<Long, Broadcast<Shipped>> handles(Set<Long> ids) {
    var handles = new HashMap<Long, Broadcast<Shipped>>();
    for (var waiting = new ArrayDeque<>(ids); !waiting.isEmpty(); ) {
      long id = waiting.pop();
      Entry entry = byId.get(id);
      if (entry != null && !handles.containsKey(id)) {
        Sent sent = send(entry);
        handles.put(id, sent.handle);
        waiting.addAll(sent.refersTo);
      }
    }
    return handles;
  }

  private Sent send(Entry entry) {
    synchronized (entry) {
      Sent sent = entry.sent;
      if (sent == null) {
        var references = new References();
        try {
          var shipped = new Shipped(Wire.encode(entry.value, references));
          sent = new Sent(spark.broadcast(shipped, Scala.anyTag()), references.broadcasts);
        } catch (Wire.StuckException e) {
          throw e.refusalOf("a broadcast value");
        }
        entry.sent = sent;
      }
      return sent;
    }
  }

  void dropCopies(long id) {
    handleOf(byId.get(id)).ifPresent(Broadcast::unpersist);
  }

  void release(long id) {
    handleOf(byId.remove(id)).ifPresent(Broadcast::destroy);
  }

  private static Optional<Broadcast<Shipped>> handleOf(@Nullable Entry entry) {
    return Optional.ofNullable(entry).map(found -> found.sent).map(Sent::handle);
  }

  Set<Long> ids() {
    return byId.keySet();
  }
}
