package io.millrace.state.internal;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Keeps one committed batch readable while later ones are applied, for one pass over some keys.
 *
 * <p>While a pin is attached, its states keep what later batches replace, and the reader copies one
 * piece at a time out of the cache. The writer never waits for it: when it has to let go of the
 * batch, to evict, to take a snapshot or because too much has piled up, it detaches the pin by
 * copying the cached rows of the pieces that are left, and freezing its view of RocksDB.
 */
public final class Pin implements AutoCloseable {
  /** How long a pin may last, which also ends one whose reader never came. */
  public static final Duration LONGEST = Duration.ofMinutes(2);

  final long batch;
  private final Scope scope;
  private final List<BatchedState> states;
  private final Iterator<Piece> pieces;
  private final StoreLock lock;
  private final DiskView disk;
  private final Runnable forget;
  private final Deque<PieceImages> copied = new ArrayDeque<>(0);
  private final long startedNanos = System.nanoTime();
  private volatile boolean attached = true;
  private volatile boolean closed;
  private volatile boolean yields;
  private volatile byte @Nullable [] until;

  Pin(
      long batch,
      Scope scope,
      List<BatchedState> states,
      Iterator<Piece> pieces,
      StoreLock lock,
      DiskView disk,
      Runnable forget) {
    this.batch = batch;
    this.scope = scope;
    this.states = states;
    this.pieces = pieces;
    this.lock = lock;
    this.disk = disk;
    this.forget = forget;
  }

  /**
   * Passes on each key that has cells and, of keys that were asked for one by one, the others too.
   *
   * @throws StoreClosedException if the store is closed meanwhile, or the writer closes this pin
   */
  public void forEach(KeyVisitor visitor) {
    for (Optional<PieceImages> next = take(visitor); next.isPresent(); next = take(visitor)) {
      next.get().forEachKey(scope.shape(), disk, visitor);
    }
  }

  private Optional<PieceImages> take(KeyVisitor visitor) {
    until = visitor.until();
    return lock.call(
        () -> {
          if (closed) {
            throw new StoreClosedException();
          } else if (copied.isEmpty() && !pieces.hasNext()) {
            return Optional.empty();
          }
          PieceImages next =
              copied.isEmpty() ? copy(pieces.next().endingAt(until)) : copied.removeFirst();
          disk.open(next.piece(), next.images());
          return Optional.of(next);
        });
  }

  private PieceImages copy(Piece piece) {
    var images = new ArrayList<Image>();
    states.forEach(state -> state.copy(piece, scope, batch, images));
    return new PieceImages(piece, images);
  }

  /**
   * Has the writer close this pin instead of copying for it, since its reader can take a newer
   * batch.
   */
  public void yieldToWriter() {
    yields = true;
  }

  boolean needs(BatchedState state) {
    return attached && states.contains(state);
  }

  boolean isOverdue() {
    return System.nanoTime() - startedNanos > LONGEST.toNanos();
  }

  /** Only the writer calls this, so RocksDB does not change meanwhile. */
  void detach() {
    if (yields) {
      close();
    }
    while (attached) {
      lock.run(this::copyNext);
    }
  }

  private void copyNext() {
    if (closed || !pieces.hasNext()) {
      attached = false;
      return;
    }
    PieceImages next = copy(pieces.next().endingAt(until));
    if (next.isPartial()) {
      disk.freeze();
    }
    copied.addLast(next);
  }

  @Override
  public void close() {
    closed = true;
    disk.close();
    forget.run();
  }
}
