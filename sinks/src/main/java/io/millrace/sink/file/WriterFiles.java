package io.millrace.sink.file;

import io.millrace.MillraceException;
import io.millrace.file.internal.Disk;
import io.millrace.file.internal.Gate;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.LoggerFactory;

/**
 * The marker file and the drafts of one writer id, as one writer works on them. Replacing the
 * marker file is the commit: drafts are durable before that, and parts are revealed after it, by
 * whoever comes next if need be. Nobody waits for an earlier writer, which may be paused for ever:
 * the marker file is replaced through a {@link Gate}, and a writer shuts all gates but its own.
 */
final class WriterFiles {
  private static final String SUFFIX = ".marker";
  private static final Pattern GATE = Pattern.compile("\\.gate-(\\d{1,18})-\\p{XDigit}+");

  final String token = UUID.randomUUID().toString().replace("-", "").substring(16);
  private final Layout layout;
  private final long epoch;
  private final Path directory;
  private final Path markerFile;
  private final Gate gate;

  WriterFiles(Layout layout, String id, long epoch) {
    this.layout = layout;
    this.epoch = epoch;
    directory = layout.hidden(id);
    markerFile = layout.hidden(id + SUFFIX);
    gate = new Gate(directory.resolve(".gate-" + epoch + "-" + token));
  }

  static List<String> idsIn(Path directory) throws IOException {
    return Disk.list(directory).stream()
        .map(Disk::nameOf)
        .filter(name -> name.startsWith(Layout.HIDDEN) && name.endsWith(SUFFIX))
        .map(name -> name.substring(Layout.HIDDEN.length(), name.length() - SUFFIX.length()))
        .toList();
  }

  Drafts draftsOf(Ledger ledger) {
    return new Drafts(layout, directory, ledger.holder(), gate);
  }

  /**
   * Shuts out every other writer, or throws if one has an epoch above {@code highest}. Of two that
   * enter together, at least one sees the other's gate.
   */
  void enter(long highest) throws IOException {
    gate.open("epoch " + epoch);
    Map<Gate, Long> others = otherGates();
    for (var other : others.entrySet()) {
      if (other.getValue() > highest) {
        throw new MillraceException(
            "A later writer has taken over the output in "
                + layout.directory()
                + ".\nIf none is running, this is an older copy of the checkpoint. To go on from it, delete "
                + other.getKey().directory()
                + ".");
      }
    }
    for (Gate other : others.keySet()) {
      other.shut();
    }
  }

  private Map<Gate, Long> otherGates() throws IOException {
    var epochs = new HashMap<Gate, Long>();
    for (Path entry : Disk.list(directory)) {
      Matcher name = GATE.matcher(Disk.nameOf(entry));
      if (name.matches() && !entry.equals(gate.directory())) {
        epochs.put(new Gate(entry), Long.parseLong(name.group(1)));
      }
    }
    return epochs;
  }

  boolean hasLaterWriter() throws IOException {
    return otherGates().values().stream().anyMatch(other -> other > epoch);
  }

  boolean isShutOut() throws IOException {
    return !gate.isOpen();
  }

  /** A gate that stays does no harm, since the next writer shuts it. */
  void leave() {
    try {
      gate.shut();
    } catch (IOException e) {
      LoggerFactory.getLogger(WriterFiles.class).warn("Could not delete {}", gate.directory(), e);
    }
  }

  Optional<Ledger> read() throws IOException {
    try {
      return Optional.of(Ledger.read(markerFile));
    } catch (NoSuchFileException none) {
      return Optional.empty();
    }
  }

  /** Commits the ledger, then reveals the parts that have ended. */
  void commit(Ledger ledger) throws IOException {
    try {
      gate.publish(markerFile, out -> out.write(ledger.toBytes()));
    } catch (IOException e) {
      throw MillraceException.because("Cannot write " + markerFile, e);
    }
    revealEnded(ledger);
  }

  private void revealEnded(Ledger ledger) throws IOException {
    Drafts drafts = draftsOf(ledger);
    for (Part part : ledger.parts()) {
      Optional<Path> completed = part.ended() ? drafts.complete(part) : Optional.empty();
      if (completed.isPresent()) {
        drafts.reveal(completed.get(), part);
      }
    }
  }

  /** Ends the open parts that are due, and finishes what an earlier call may have left undone. */
  void end(Ledger ledger, Predicate<Part> due) throws IOException {
    revealEnded(ledger);
    var parts = new ArrayList<Part>();
    for (Part part : ledger.parts()) {
      if (!part.ended() && due.test(part)) {
        draftsOf(ledger).check(part);
        parts.add(ledger.holder().equals(token) ? part.end() : part.seize());
      } else if (!part.ended()) {
        parts.add(part);
      }
    }
    if (parts.stream().anyMatch(Part::ended)) {
      commit(ledger.with(parts));
    }
  }

  /** Deletes the drafts that are left, which no commit has counted. */
  void clear() throws IOException {
    for (Path draft : drafts()) {
      gate.delete(draft);
    }
  }

  /** Drafts are begun only after the marker file is, so without it their state is unknown. */
  void requireNoDrafts() throws IOException {
    if (!drafts().isEmpty()) {
      throw new MillraceException(
          markerFile
              + " is missing, so it is not known which of the output in "
              + directory
              + " was committed. Put it back, or write the output again with 'millrace rewind'.");
    }
  }

  private List<Path> drafts() throws IOException {
    return Disk.list(directory).stream().filter(Drafts::isDraft).toList();
  }
}
