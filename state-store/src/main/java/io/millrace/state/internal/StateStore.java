package io.millrace.state.internal;

import static java.util.Objects.requireNonNull;

import io.millrace.bytes.ByteWriter;
import io.millrace.io.internal.LocalFiles;
import io.millrace.io.internal.StateFiles;
import io.millrace.io.internal.Storage;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicLong;

/**
 * All keyed state of one partition, over one RocksDB instance. The instance is opened on first
 * need: state that lives and dies in the cache between two snapshots never reaches it.
 */
public final class StateStore implements AutoCloseable {
  private final StoreConfig config;
  private final StoreLock lock = new StoreLock();
  private final Map<Integer, KeyedState> states = new TreeMap<>();
  private final Map<Integer, OrderedState> ordered = new TreeMap<>();
  private final SnapshotFiles snapshots;
  private final CommittedReads reads;
  private final LazyDatabase database;
  private final AtomicLong deletions = new AtomicLong();

  private StateStore(StoreConfig config, Storage storage, long batch) {
    this.config = config;
    snapshots = new SnapshotFiles(config, storage);
    database = new LazyDatabase(snapshots.workingDirectory(), config.nativeBytes());
    reads =
        new CommittedReads(
            config, lock, database, id -> states.containsKey(id) ? state(id) : ordered(id));
    config
        .states()
        .keySet()
        .forEach(id -> states.put(id, new KeyedState(id, config, lock, database, reads, batch)));
    config
        .ordered()
        .forEach(id -> ordered.put(id, new OrderedState(id, config, lock, database, reads, batch)));
  }

  /**
   * Opens a store as it was after a batch. The snapshot's partitions need not match this one's key
   * groups, and its states that the configuration does not list are dropped.
   */
  public static StateStore restore(
      StoreConfig config, Storage storage, long batch, List<StateFiles> snapshot) {
    LocalFiles.deleteTree(config.scratch());
    var store = new StateStore(config, storage, batch);
    try {
      if (store.snapshots.restore(snapshot, store.database)) {
        store.findBuckets();
      }
      return store;
    } catch (RuntimeException e) {
      store.close();
      throw e;
    }
  }

  public KeyedState state(int id) {
    return requireNonNull(states.get(id));
  }

  public OrderedState ordered(int id) {
    return requireNonNull(ordered.get(id));
  }

  public CommittedReads reads() {
    return reads;
  }

  /** Returns how often batches have looked into the cache. Only the writer may ask. */
  public long cacheLookups() {
    return states.values().stream().mapToLong(state -> state.merger.lookups).sum()
        + ordered.values().stream().mapToLong(state -> state.lookups).sum();
  }

  /** Returns how many of the {@link #cacheLookups} had to ask RocksDB. */
  public long cacheMisses() {
    return states.values().stream().mapToLong(state -> state.loader.misses).sum()
        + ordered.values().stream().mapToLong(state -> state.misses).sum();
  }

  public long cachedBytes() {
    return states.values().stream().mapToLong(KeyedState::cachedBytes).sum()
        + ordered.values().stream().mapToLong(OrderedState::cachedBytes).sum();
  }

  /** Says whether {@link #shrink} should be called before the next batch. */
  public boolean isOverBudget() {
    return cachedBytes() > config.cacheBytes();
  }

  /** Evicts buckets until a third of the cache is free. All applied batches must be committed. */
  public void shrink() {
    settle();
    long total = cachedBytes();
    if (total <= config.cacheBytes()) {
      return;
    }
    double share = 1 - config.cacheBytes() * 2.0 / 3 / total;
    var victims = new ArrayList<Bucket>();
    for (KeyedState state : states.values()) {
      long excess = (long) Math.ceil(state.cachedBytes() * share);
      for (Iterator<Bucket> oldest = state.bucketsByAge().iterator();
          excess > 0 && oldest.hasNext(); ) {
        Bucket bucket = oldest.next();
        victims.add(bucket);
        excess -= bucket.bytes();
      }
    }
    writeBack(victims);
    lock.run(() -> victims.forEach(bucket -> state(bucket.address.state()).evict(bucket.address)));
    ordered.values().forEach(state -> deletions.addAndGet(state.evict(share)));
    database.catchUp();
  }

  /**
   * Freezes the state for {@link #upload}, which may then run beside later batches. All applied
   * batches must be committed. What RocksDB must do for it is left to {@link #finishFreezing}.
   */
  public void freeze() {
    database.catchUp();
    settle();
    writeBack(states.values().stream().flatMap(state -> state.bucketsByAge().stream()).toList());
    ordered.values().forEach(state -> deletions.addAndGet(state.writeBack()));
    if (database.isUsed()) {
      database.owe(this::linkFiles);
    }
  }

  private void linkFiles(Database opened) {
    long deleted = deletions.get();
    if (deleted > 0 && opened.compactIfMostlyDeleted(deleted)) {
      deletions.addAndGet(-deleted);
    }
    snapshots.freeze(opened);
  }

  /** Makes the frozen files, unless something that needed RocksDB has. Any thread may call this. */
  public void finishFreezing() {
    database.catchUp();
  }

  /** Uploads those of the frozen files that storage does not have yet, and lists them all. */
  public StateFiles upload() {
    finishFreezing();
    return snapshots.upload();
  }

  private void settle() {
    states.values().forEach(BatchedState::detachPins);
    ordered.values().forEach(BatchedState::detachPins);
    lock.run(() -> states.values().forEach(KeyedState::settle));
    ordered.values().forEach(OrderedState::settle);
  }

  // Readers go on meanwhile: they find every row that is being written in the cache.
  private void writeBack(List<Bucket> buckets) {
    List<Bucket> dirty =
        buckets.stream()
            .filter(Bucket::isDirty)
            .sorted(Comparator.comparing(bucket -> bucket.address))
            .toList();
    try (var run = new SortedRun(database)) {
      var buffer = new ByteWriter();
      dirty.forEach(bucket -> bucket.writeBack(run, buffer));
      run.finish();
    }
  }

  /** Skips through RocksDB from bucket to bucket, without reading their rows. */
  private void findBuckets() {
    try (Cursor cursor = database.get().scanGroups(config.firstGroup(), config.endGroup())) {
      while (cursor.hasEntry()) {
        Address address = Address.of(cursor.key());
        KeyedState state = states.get(address.state());
        byte[] next =
            (state == null ? Address.startOf(address.group(), address.state() + 1) : address.next())
                .prefix();
        if (state != null) {
          state.evict(address);
        } else if (ordered.containsKey(address.state())) {
          ordered(address.state()).noteStored(address.group());
        } else {
          database.get().deleteRange(address.prefix(), next);
        }
        cursor.seek(next);
      }
    }
  }

  @Override
  public void close() {
    lock.close(
        () -> {
          reads.close();
          database.close();
          LocalFiles.deleteTree(config.scratch());
        });
  }
}
