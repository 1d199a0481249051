package io.millrace.state.internal;

import static java.util.Objects.requireNonNull;

import io.millrace.bytes.ByteWriter;
import io.millrace.engine.internal.table.Rows;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * One named state in one partition: a value per window and key. A state without windows uses one
 * window that never closes.
 *
 * <p>One thread at a time applies batches: {@link #begin}, then {@link #merge}, {@link
 * #forEachChanged} and {@link #closeWindows}, then {@link #end}. Any thread may read through a
 * {@link Pin} meanwhile. The writer takes the store's lock for a chunk of work at a time, so that a
 * reader never waits for a batch.
 */
public final class KeyedState extends BatchedState {
  final RowMerger merger;
  final MissLoader loader;
  private final RowFormat format;
  private final NavigableMap<Long, Pane> panes = new TreeMap<>();
  private final Deque<UndoLog> uncommitted = new ArrayDeque<>();
  private @Nullable UndoLog spareUndo;
  private @Nullable BucketDrain drain;
  private long nextChange = Bucket.FIRST_CHANGE;

  KeyedState(
      int id,
      StoreConfig config,
      StoreLock lock,
      LazyDatabase database,
      CommittedReads reads,
      long batch) {
    super(id, config, lock, database, reads, batch);
    format = requireNonNull(config.states().get(id));
    merger = new RowMerger(config.groups(), format);
    loader = new MissLoader(config.groups(), lock, database);
  }

  /**
   * Starts the next batch, and frees what only readers of batches before {@code committed} need.
   */
  public void begin(long batch, long committed) {
    requireNext(batch);
    open(batch, moveOn(committed));
  }

  /** Lets rows be added as if the last batch had. Nothing may be reading. */
  public void amend() {
    open(finished, finished);
  }

  private void open(long batch, long oldestNeeded) {
    lock.run(
        () -> {
          release(oldestNeeded);
          nextChange = uncommitted.isEmpty() ? nextChange : uncommitted.getLast().nextChange();
          uncommitted.addLast(
              (spareUndo == null ? new UndoLog(format) : spareUndo).start(batch, nextChange));
          spareUndo = null;
          applied = batch;
        });
  }

  /** Merges partial accumulators into a window, in their order. */
  public void merge(long window, Rows partials) {
    UndoLog undo = uncommitted.getLast();
    if (partials.count() == 0) {
      return;
    }
    Pane pane = lock.call(() -> pane(window));
    loader.load(partials, pane);
    for (int row = 0; row < partials.end(); ) {
      int first = row;
      row = lock.call(() -> merger.mergeChunk(partials, first, pane, undo));
    }
  }

  /** Visits each row that this batch changed once, in the order it was first touched. */
  public void forEachChanged(RowVisitor visitor) {
    uncommitted.getLast().forEachChanged(visitor);
  }

  /**
   * Emits and removes the rows of the windows before {@code firstOpen}, by window, key group and
   * key. It stops once they weigh {@code limitBytes} (and before twice that, but for the last row).
   *
   * @return how many closed windows still have rows, which later batches must emit
   */
  public int closeWindows(long firstOpen, long limitBytes, RowVisitor visitor) {
    RowVisitor noting =
        (window, keys, row, cells, at) -> {
          noteChange(keys, row);
          visitor.visit(window, keys, row, cells, at);
        };
    int waiting = 0;
    long bytes = 0;
    for (Pane pane : panes.headMap(firstOpen).values()) {
      for (int group = pane.nextToEmit();
          group >= 0 && bytes < limitBytes;
          group = pane.nextToEmit()) {
        if (drain == null) {
          drain = new BucketDrain(requireNonNull(pane.find(group)), format);
        }
        pane.lastBatch = applied;
        bytes += drain.emit(database, limitBytes, reads.hasTaps() ? noting : visitor);
        if (drain.resumeAt() == null) {
          pane.markEmitted(group);
          drain = null;
        }
      }
      waiting += pane.nextToEmit() < 0 ? 0 : 1;
    }
    return waiting;
  }

  /** Returns the start of the first window that has rows left to emit. */
  public OptionalLong firstWindow() {
    return panes.values().stream()
        .filter(pane -> pane.nextToEmit() >= 0)
        .mapToLong(pane -> pane.window)
        .findFirst();
  }

  /** Ends the batch. Without this the state is spoiled, and refuses the next one. */
  public void end() {
    if (reads.hasTaps()) {
      forEachChanged((window, keys, row, cells, at) -> noteChange(keys, row));
    }
    lock.run(() -> finished = applied);
  }

  private void noteChange(Rows keys, int row) {
    reads.noteChange(id, applied, keys, row);
  }

  @Override
  void copy(Piece piece, Scope scope, long batch, List<Image> images) {
    if (scope.firstWindow() > scope.lastWindow()) {
      return;
    }
    var later = new ArrayList<UndoLog>();
    for (UndoLog undo : uncommitted) {
      if (undo.batch() > batch) {
        later.add(undo);
      }
    }
    Collections.reverse(later);
    for (Pane pane : panes.subMap(scope.firstWindow(), true, scope.lastWindow(), true).values()) {
      Bucket bucket = pane.find(piece.group());
      if (bucket != null) {
        var rows = new BucketCopy(bucket, format, piece, later);
        if (!rows.isEmpty() || !bucket.complete) {
          images.add(new Image(bucket.address, true, !bucket.complete, rows));
        }
      }
    }
  }

  @Override
  long keptBytes() {
    long bytes = 0;
    for (UndoLog undo : uncommitted) {
      bytes += undo.bytes();
    }
    return bytes;
  }

  /** Notes that RocksDB has all rows of a bucket, and forgets any that are cached. */
  void evict(Address address) {
    panes
        .computeIfAbsent(address.window(), start -> new Pane(config, id, format, start))
        .evict(address.group());
  }

  /** Returns the buckets, those of the windows that changed longest ago first. */
  List<Bucket> bucketsByAge() {
    Comparator<Bucket> largestFirst = Comparator.comparingLong(Bucket::bytes).reversed();
    return panes.values().stream()
        .sorted(Comparator.comparingLong(pane -> pane.lastBatch))
        .flatMap(pane -> pane.buckets().stream().sorted(largestFirst))
        .toList();
  }

  long cachedBytes() {
    long bytes = 0;
    for (Pane pane : panes.values()) {
      bytes += pane.bytes();
    }
    return bytes;
  }

  /**
   * Removes every emitted row, from the cache and RocksDB. All applied batches are committed, and
   * no pin needs an earlier one.
   */
  void settle() {
    release(applied);
    if (drain != null) {
      Bucket bucket = drain.bucket;
      try (var run = new SortedRun(database)) {
        bucket.writeBack(run, new ByteWriter());
        run.finish();
      }
      database.get().deleteRange(bucket.address.prefix(), requireNonNull(drain.resumeAt()));
      evict(bucket.address);
      drain = null;
    }
  }

  private void release(long committed) {
    while (!uncommitted.isEmpty() && uncommitted.getFirst().batch() <= committed) {
      spareUndo = uncommitted.removeFirst();
      nextChange = spareUndo.nextChange();
      spareUndo.clear();
    }

    // Windows are emitted in order, so only those at the front can have anything to remove, and
    // one range per key group covers it all.
    var lastStored = new HashMap<Integer, Address>();
    for (Iterator<Pane> oldestFirst = panes.values().iterator(); oldestFirst.hasNext(); ) {
      Pane pane = oldestFirst.next();
      if (pane.lastBatch > committed) {
        break;
      }
      pane.removeEmitted(address -> lastStored.put(address.group(), address));
      if (pane.nextToEmit() >= 0) {
        break;
      }
      oldestFirst.remove();
    }
    lastStored.forEach(
        (group, last) ->
            database.get().deleteRange(Address.startOf(group, id).prefix(), last.next().prefix()));
  }

  private Pane pane(long window) {
    Pane pane = panes.computeIfAbsent(window, start -> new Pane(config, id, format, start));
    pane.lastBatch = applied;
    return pane;
  }
}
