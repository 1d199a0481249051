package io.millrace.state.internal;

import static java.util.Objects.requireNonNull;

import io.millrace.bytes.ByteWriter;
import io.millrace.engine.internal.table.EncodedKey;
import io.millrace.engine.internal.table.Rows;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One named state in one partition, in which each key has a {@link Shelf} of sorted cells, and
 * timers. It serves what {@link KeyedState}'s flat rows cannot: sessions, joins, lists and maps.
 *
 * <p>One thread at a time applies batches, between {@link #begin} and {@link #end}. Any thread may
 * read through a {@link Pin} meanwhile.
 */
public final class OrderedState extends BatchedState {
  public static final long NO_TIMER = Long.MAX_VALUE;

  /** About what a change weighs, apart from the value that it replaced. */
  private static final int CHANGE_BYTES = 160;

  /**
   * What a timer goes by. Its lane takes the place of the window in RocksDB's keys, where cells
   * have 0.
   */
  public enum Clock {
    EVENT(1),
    BATCH(2);

    final long lane;

    Clock(long lane) {
      this.lane = lane;
    }
  }

  /** Receives a timer that is due. It may set and cancel timers of the same key. */
  @FunctionalInterface
  public interface TimerVisitor {
    void visit(Shelf shelf, long time, byte[] tag);
  }

  /** A cell that a batch wrote, or a shelf that it made. */
  private record Change(long batch, Shelf shelf, @Nullable Cell cell, long bytes) {}

  long lookups;
  long misses;
  private final List<ShelfGroup> groups;
  private final Deque<Change> uncommitted = new ArrayDeque<>();
  private long keptBytes;
  private final ByteWriter keyBuffer = new ByteWriter();
  private final EncodedKey changedKey = new EncodedKey();

  OrderedState(
      int id,
      StoreConfig config,
      StoreLock lock,
      Supplier<Database> database,
      CommittedReads reads,
      long batch) {
    super(id, config, lock, database, reads, batch);
    groups =
        IntStream.range(config.firstGroup(), config.endGroup())
            .mapToObj(group -> new ShelfGroup(this, new Address(group, id, 0)))
            .toList();
  }

  /**
   * Starts the next batch, and frees what only readers of batches before {@code committed} need.
   */
  public void begin(long batch, long committed) {
    requireNext(batch);
    release(moveOn(committed));
    lock.run(() -> applied = batch);
  }

  /** Ends the batch. Without this the state is spoiled, and refuses the next one. */
  public void end() {
    lock.run(() -> finished = applied);
  }

  /**
   * Returns the shelf for the key of a row. Between batches, what is put there counts as the last
   * one's.
   */
  public Shelf shelf(Rows keys, int row) {
    keyBuffer.clear();
    keys.writeKey(row, keyBuffer);
    return groupOf(keys.hash(row)).shelf(keyBuffer.toByteArray());
  }

  /** Returns this state's shelf for the key of another state's. */
  public Shelf shelf(Shelf other) {
    return groups.get(other.group.number() - config.firstGroup()).shelf(other.key);
  }

  /** Sets a timer for a shelf's key, unless it has one with this time and tag. */
  public void setTimer(Shelf shelf, Clock clock, long time, byte[] tag) {
    shelf.group.timers(clock).set(time, shelf.key, tag);
  }

  public void cancelTimer(Shelf shelf, Clock clock, long time, byte[] tag) {
    shelf.group.timers(clock).cancel(time, shelf.key, tag);
  }

  /**
   * Removes and passes on the timers up to a time, by key group and then by time, key and tag, for
   * as long as it may go on.
   */
  public void fire(Clock clock, long until, BooleanSupplier mayGoOn, TimerVisitor visitor) {
    for (ShelfGroup group : groups) {
      TimerQueue timers = group.timers(clock);
      while (timers.next() <= until && timers.next() != NO_TIMER && mayGoOn.getAsBoolean()) {
        timers.fire(visitor);
      }
    }
  }

  /** Returns the time of the first timer, or {@link #NO_TIMER}. */
  public long nextTimer(Clock clock) {
    long next = NO_TIMER;
    for (ShelfGroup group : groups) {
      next = Math.min(next, group.timers(clock).next());
    }
    return next;
  }

  @Override
  void copy(Piece piece, Scope scope, long batch, List<Image> images) {
    images.add(groups.get(piece.group() - config.firstGroup()).copy(piece, batch));
  }

  @Override
  long keptBytes() {
    return keptBytes;
  }

  private ShelfGroup groupOf(int hash) {
    return groups.get(config.groups().groupOf(hash) - config.firstGroup());
  }

  void noteChange(Shelf shelf, @Nullable Cell cell) {
    long bytes = CHANGE_BYTES + (cell == null || cell.value == null ? 0L : cell.value.length);
    keptBytes += bytes;
    uncommitted.addLast(new Change(applied, shelf, cell, bytes));
    if (cell != null && !shelf.holdsTimers()) {
      tellTaps(shelf);
    }
  }

  /** Tells those who listen that a key may look different after this batch. */
  void tellTaps(Shelf shelf) {
    if (reads.hasTaps()) {
      reads.noteChange(id, applied, changedKey.set(shelf.key, 0, shelf.key.length), EncodedKey.ROW);
    }
  }

  /** Notes that a snapshot has cells or timers of a key group. */
  void noteStored(int group) {
    groups.get(group - config.firstGroup()).evict();
  }

  long cachedBytes() {
    return groups.stream().mapToLong(group -> group.bytes).sum();
  }

  /** All applied batches are committed, and no pin needs an earlier one. */
  void settle() {
    release(applied);
  }

  /** Writes every change to RocksDB, and returns how many were deletions. */
  long writeBack() {
    return writeBack(groups);
  }

  /**
   * Evicts the largest key groups until a share of the cached bytes is free, and returns how many
   * deletions it wrote.
   */
  long evict(double share) {
    long excess = (long) Math.ceil(cachedBytes() * share);
    var victims = new ArrayList<ShelfGroup>();
    for (ShelfGroup group :
        groups.stream().sorted(Comparator.comparingLong(each -> -each.bytes)).toList()) {
      if (excess > 0) {
        victims.add(group);
        excess -= group.bytes;
      }
    }
    victims.sort(Comparator.comparingInt(ShelfGroup::number));
    long deletions = writeBack(victims);
    lock.run(() -> victims.forEach(ShelfGroup::evict));
    return deletions;
  }

  // Readers go on meanwhile: they find every cell that is being written in the cache.
  private long writeBack(List<ShelfGroup> some) {
    List<List<Shelf>> dirty =
        some.stream()
            .map(ShelfGroup::dirty)
            .filter(shelves -> shelves.stream().anyMatch(shelf -> !shelf.cells.isEmpty()))
            .toList();
    if (dirty.isEmpty()) {
      return 0;
    }
    long deletions = 0;
    try (SortedRun run = lock.call(database).sortedRun()) {
      for (List<Shelf> shelves : dirty) {
        for (Shelf shelf : shelves) {
          deletions += shelf.writeBack(run);
        }
      }
      run.finish();
    }
    dirty.forEach(
        shelves ->
            lock.run(
                () ->
                    shelves.forEach(
                        shelf -> {
                          shelf.markWritten();
                          shelf.group.forgetIfEmpty(shelf);
                        })));
    return deletions;
  }

  private void release(long committed) {

    while (!uncommitted.isEmpty() && uncommitted.getFirst().batch <= committed) {
      lock.run(
          () -> {
            for (int i = 0;
                i < MultiGet.KEYS
                    && !uncommitted.isEmpty()
                    && uncommitted.getFirst().batch <= committed;
                i++) {
              release(uncommitted.removeFirst(), committed);
            }
          });
    }
  }

  private void release(Change change, long committed) {
    keptBytes -= change.bytes;
    Cell cell = change.cell;
    if (cell != null) {
      requireNonNull(cell.asOf(committed)).older = null;
      if (cell.batch <= committed && cell.value == null && !cell.mayBeStored) {
        change.shelf.forget(cell);
      }
    }
    change.shelf.group.forgetIfEmpty(change.shelf);
  }
}
