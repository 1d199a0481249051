package io.millrace.checkpoint.internal;

import io.millrace.MillraceException;
import io.millrace.file.internal.Disk;
import io.millrace.io.internal.AppendableStorage;
import io.millrace.io.internal.Storage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Ownership of a checkpoint on a file system without locks. Time decides only when an owner is
 * taken for dead. One that was merely paused does no harm, because its successor shuts its gate and
 * seals its log before reading anything.
 */
final class Tenure implements Ownership {
  private static final Logger LOG = LoggerFactory.getLogger(Tenure.class);
  private static final int BEATS_PER_PATIENCE = 10;

  private final Path directory;
  private final Claim claim;
  private final boolean canAppend;
  private final Thread heart = new Thread(this::beat, "millrace-owner");
  private final CountDownLatch ended = new CountDownLatch(1);

  private Tenure(Path directory) throws IOException {
    this.directory = directory;
    claim = Claim.stake(directory);
    canAppend = Disk.canAppendIn(directory);
    heart.setDaemon(true);
  }

  static Tenure begin(Path directory) {
    try {
      while (true) {
        Set<Claim> dead = Claim.on(directory);
        for (Claim other : dead) {
          String owner = other.owner();
          LOG.info("Waiting to see whether the last owner of {} is alive: {}", directory, owner);
          if (other.showsLife()) {
            throw new InUseException(directory, owner.isEmpty() ? other.owner() : owner);
          }
        }
        var tenure = new Tenure(directory);
        if (tenure.succeed(dead)) {
          return tenure;
        }
        Thread.sleep(ThreadLocalRandom.current().nextInt(500));
      }
    } catch (IOException e) {
      throw MillraceException.because("Cannot use " + directory + " as a checkpoint directory", e);
    } catch (InterruptedException e) {
      throw interrupted(directory, e);
    }
  }

  /** Of two that start together, at least one sees the other's claim, and steps back. */
  private boolean succeed(Set<Claim> dead) throws IOException {
    boolean owner = false;
    try {
      heart.start();
      if (Claim.on(directory).stream()
          .allMatch(each -> each.equals(claim) || dead.contains(each))) {
        for (Claim other : dead) {
          other.gate().shut();
        }
        if (storage() instanceof AppendableStorage storage) {
          for (String segment : SegmentedLog.SEGMENTS.list(storage).values()) {
            storage.sync(segment);
          }
        }
        owner = true;
      }
      return owner;
    } finally {
      if (!owner) {
        close();
      }
    }
  }

  static boolean isHeld(Path directory) {
    try {
      for (Claim claim : Claim.on(directory)) {
        if (claim.showsLife()) {
          return true;
        }
      }
      return false;
    } catch (IOException e) {
      throw MillraceException.because("Cannot read " + directory, e);
    } catch (InterruptedException e) {
      throw interrupted(directory, e);
    }
  }

  private static MillraceException interrupted(Path directory, InterruptedException cause) {
    Thread.currentThread().interrupt();
    return new MillraceException("Interrupted while watching the owner of " + directory, cause);
  }

  private void beat() {
    long pause = Claim.ownPatience().toMillis() / BEATS_PER_PATIENCE;
    try {
      while (!ended.await(pause, TimeUnit.MILLISECONDS)) {
        try {
          claim.beat();
        } catch (IOException | MillraceException e) {
          LOG.debug("Could not show that the owner of {} is alive", directory, e);
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public Storage storage() {
    return canAppend
        ? new GatedStorage.Appending(directory, claim.gate())
        : new GatedStorage(directory, claim.gate());
  }

  @Override
  public void close() {
    ended.countDown();
    try {
      claim.gate().shut();
    } catch (IOException e) {
      LOG.warn("Could not give up {}, so its next owner will wait: {}", directory, e.getMessage());
    }
  }
}
