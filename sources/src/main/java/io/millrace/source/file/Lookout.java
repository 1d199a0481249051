package io.millrace.source.file;

import io.millrace.file.internal.Disk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.SortedMap;

/**
 * Decides when to list the files again. A few are listed for every batch. Many are listed at a pace
 * that keeps the cost small: soon after a directory has changed, and rarely otherwise.
 */
final class Lookout {
  static final int FEW_FILES = 256;
  private static final Duration PAUSE_PER_FILE = Duration.of(20, ChronoUnit.MICROS);
  private static final Duration IDLE_PAUSE_PER_FILE = Duration.ofMillis(1);

  /** A directory's time may be this coarse, so a change soon after another can leave it alone. */
  private static final Duration TIME_GRAIN = Duration.ofSeconds(2);

  /** Every look at a remote store is a request to a server that others share. */
  private static final Duration REMOTE_PAUSE = Duration.ofMillis(200);

  private final Selection selection;
  private Map<Path, FileTime> directories = Map.of();
  private Instant listed = Instant.EPOCH;
  private Instant looked = Instant.EPOCH;
  private int entries;

  Lookout(Selection selection) {
    this.selection = selection;
  }

  SortedMap<String, Sighting> list(Instant now) throws IOException {
    Selection.Listing listing = selection.list();
    directories = listing.directories();
    entries = listing.files().size() + directories.size();
    listed = now;
    return listing.files();
  }

  /** Says whether this batch may look at the files at all, and takes it that it then does. */
  boolean mayLook(Instant now) {
    if (Disk.isRemote(selection.directory())
        && Duration.between(looked, now).abs().compareTo(REMOTE_PAUSE) < 0) {
      return false;
    }
    looked = now;
    return true;
  }

  boolean isDue(Instant now) throws IOException {
    Duration since = Duration.between(listed, now).abs();
    return entries <= FEW_FILES
        || since.compareTo(IDLE_PAUSE_PER_FILE.multipliedBy(entries)) >= 0
        || (since.compareTo(PAUSE_PER_FILE.multipliedBy(entries)) >= 0 && mayHaveChanged());
  }

  private boolean mayHaveChanged() throws IOException {
    for (var directory : directories.entrySet()) {
      FileTime then = directory.getValue();
      if (Duration.between(then.toInstant(), listed).abs().compareTo(TIME_GRAIN) < 0
          || !Files.exists(directory.getKey())
          || !Files.getLastModifiedTime(directory.getKey()).equals(then)) {
        return true;
      }
    }
    return false;
  }
}
