package io.millrace.source.file;

import io.millrace.DataLossException;
import io.millrace.connector.CountedRange;
import io.millrace.connector.ReaderContext;
import io.millrace.connector.Reading;
import io.millrace.io.Range;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Knows which file is which. A file stays the same partition through renames, and through being
 * replaced by a copy, as long as it starts with what was read of it.
 */
final class Roster<T> {
  private static final Logger LOG = LoggerFactory.getLogger(Roster.class);

  private final Selection selection;
  private final Following following;
  private final ReaderContext context;
  private final Map<String, FollowedFile<T>> files = new LinkedHashMap<>();
  private final Map<String, Range> farewells = new LinkedHashMap<>();
  private final Set<String> gone = new HashSet<>();
  private long found;
  private long lostBytes;

  Roster(Selection selection, Following following, ReaderContext context) {
    this.selection = selection;
    this.following = following;
    this.context = context;
    context.lastRead().values().stream()
        .sorted(Comparator.comparing(Range::partition))
        .forEach(this::resume);
  }

  private void resume(Range last) {
    Optional<Farewell> farewell = Farewell.in(last);
    if (farewell.isEmpty()) {
      files.put(last.partition(), FollowedFile.resumed(last, found++));
    } else if (owns(farewell.get().key())) {
      gone.add(last.partition());
    }
  }

  Collection<FollowedFile<T>> files() {
    return files.values();
  }

  /** Returns the last ranges of the files that have gone since the last report. */
  List<CountedRange> farewells() {
    return farewells.values().stream().map(last -> new CountedRange(last, 0)).toList();
  }

  /** Adds the bytes that were lost, and the partitions whose farewell was in the last report. */
  Reading report(Reading reading) {
    Reading full = reading.withGone(Set.copyOf(gone)).withLost(lostBytes);
    gone.clear();
    gone.addAll(farewells.keySet());
    farewells.clear();
    lostBytes = 0;
    return full;
  }

  /** Matches the known files with a listing, and takes on the rest of it as new files. */
  void update(SortedMap<String, Sighting> listing) throws IOException {
    var matching = new Matching(listing);
    List<FollowedFile<T>> missing = List.copyOf(files.values());
    missing = matching.assign(missing, matching::unchanged);
    missing = matching.assign(missing, matching::sameFile);
    missing = matching.assign(missing, matching::copy);
    for (FollowedFile<T> file : missing) {
      retire(file, matching.unclaimed(listing.get(file.seen.name())));
    }
    for (Sighting file : listing.values()) {
      if (matching.claimed.add(file.key()) && owns(file.key())) {
        String partition = partitionFor(file);
        files.put(partition, new FollowedFile<>(partition, found++, file));
      }
    }
    for (FollowedFile<T> file : List.copyOf(following.parallel() ? files.values() : List.of())) {
      if (!owns(file.seen.key())) {
        files.remove(file.partition);
        file.close();
      }
    }
  }

  /** A file's key decides, because that is all that slots agree on while files are renamed. */
  private boolean owns(String key) {
    return !following.parallel()
        || Math.floorMod(
                Long.hashCode(Sighting.inodeIn(key).hashCode() * 0x9E3779B97F4A7C15L),
                context.slots())
            == context.slot();
  }

  private String partitionFor(Sighting file) {
    String base = following.parallel() ? file.name() + "#" + file.key() : file.name();
    String partition = base;
    for (int n = 2; isTaken(partition); n++) {
      partition = base + "#" + n;
    }
    return partition;
  }

  private boolean isTaken(String partition) {
    return files.containsKey(partition)
        || farewells.containsKey(partition)
        || gone.contains(partition);
  }

  private void retire(FollowedFile<T> file, @Nullable Sighting successor) throws IOException {
    if (owns(file.seen.key())) {
      Path path = selection.pathOf(file.seen.name());
      if (successor != null && file.read != null && !following.tailed()) {
        lose(file, FileRangeReader.changed(path));
      } else if (file.hasLostBytes()) {
        lose(file, new DataLossException(path + " was removed before the job had read all of it."));
      }
      farewells.put(file.partition, file.farewell());
    }
    files.remove(file.partition);
    file.close();
  }

  private void lose(FollowedFile<T> file, DataLossException loss) {
    if (!context.skipLostData()) {
      throw loss;
    }
    LOG.warn("Going on in spite of lost data: {}", loss.loss());
    lostBytes += Math.max(0, file.seen.size() - (file.read == null ? 0 : file.read.extent()));
  }

  private interface Rule<T> {
    @Nullable Sighting find(FollowedFile<T> file) throws IOException;
  }

  /** One round of matching, by rules that go from the surest to the least sure. */
  private final class Matching {
    final Set<String> claimed = new HashSet<>();
    private final Map<String, Sighting> listing;
    private final Map<String, Sighting> listedByKey = new HashMap<>();
    private final Map<String, Sighting> listedByInode = new HashMap<>();
    private final Map<String, Map<String, Sighting>> folders = new HashMap<>();

    Matching(Map<String, Sighting> listing) {
      this.listing = listing;
      listing.values().forEach(file -> listedByKey.putIfAbsent(file.key(), file));
    }

    /** Returns the files for which the rule finds nothing. */
    List<FollowedFile<T>> assign(List<FollowedFile<T>> known, Rule<T> rule) throws IOException {
      var missing = new ArrayList<FollowedFile<T>>();
      for (FollowedFile<T> file : known) {
        Sighting match = rule.find(file);
        if (match == null) {
          missing.add(file);
        } else {
          claimed.add(match.key());
          file.see(match);
        }
      }
      return missing;
    }

    @Nullable Sighting unclaimed(@Nullable Sighting file) {
      return file == null || claimed.contains(file.key()) ? null : file;
    }

    @Nullable Sighting unchanged(FollowedFile<T> file) throws IOException {
      Sighting listed = listing.get(file.seen.name());
      Sighting now = unclaimed(listed != null ? listed : selection.look(file.seen.name()));
      return file.seen.equals(now) && !file.inDoubt ? now : null;
    }

    @Nullable Sighting sameFile(FollowedFile<T> file) throws IOException {
      Sighting before = file.seen;
      Sighting now = listedByKey.get(before.key());
      now = now != null ? now : neighbours(before).get(before.key());
      now = unclaimed(now != null ? now : byInode(before));
      // A deleted file's key is soon given to a new one. A rename leaves the time of change alone.
      return now != null
              && (now.name().equals(before.name())
                  || now.hasSameVersionAs(before)
                  || now.size() > before.size())
              && holds(now, file)
          ? now
          : null;
    }

    @Nullable Sighting copy(FollowedFile<T> file) throws IOException {
      Sighting namesake = unclaimed(listing.get(file.seen.name()));
      if (namesake != null && holds(namesake, file)) {
        return namesake;
      } else if (namesake != null && following.tailed()) {
        for (Sighting other : neighbours(file.seen).values()) {
          if (unclaimed(other) != null
              && Selection.isRotationOf(other.name(), file.seen.name())
              && other.modifiedNanos() >= file.seen.modifiedNanos()
              && holds(other, file)) {
            return other;
          }
        }
      }
      return null;
    }

    /** Finds a file that was last seen from another machine. */
    private @Nullable Sighting byInode(Sighting before) {
      if (listedByInode.isEmpty()) {
        listing
            .values()
            .forEach(file -> listedByInode.putIfAbsent(Sighting.inodeIn(file.key()), file));
      }
      return listedByInode.get(Sighting.inodeIn(before.key()));
    }

    private Map<String, Sighting> neighbours(Sighting file) throws IOException {
      String folder = Selection.folderOf(file.name());
      Map<String, Sighting> byKey = folders.get(folder);
      if (byKey == null) {
        byKey = new LinkedHashMap<>();
        for (Sighting other : selection.allIn(folder)) {
          byKey.put(other.key(), other);
        }
        folders.put(folder, byKey);
      }
      return byKey;
    }

    /** If the candidate has moved again, this throws, and the reader that follows looks anew. */
    private boolean holds(Sighting candidate, FollowedFile<T> file) throws IOException {
      Fingerprint read = file.read;
      if (read == null) {
        return true;
      }
      Path path = selection.pathOf(candidate.name());
      try (var content = new OpenFile(path, candidate, candidate.size())) {
        Sighting now = selection.look(candidate.name());
        if (now == null || !now.key().equals(candidate.key())) {
          throw new IOException(path + " was moved while it was being looked at");
        }
        return content.holds(read);
      }
    }
  }
}
