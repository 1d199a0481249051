package io.millrace.file.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.UUID;

/**
 * A directory through which one writer makes its changes, so that another can shut it out without
 * its help. A file is published by a rename out of the directory, and deleted by a rename into it.
 * Once the directory is gone, the file system itself refuses both, however long the writer was
 * paused and wherever. A gate's name is never used again.
 *
 * <p>An object store has no real directories. There the holder's file decides: it is looked for
 * after a draft is written, and {@link #shut} deletes it before the drafts.
 */
public record Gate(Path directory) {
  private static final int ATTEMPTS = 100;
  private static final String HOLDER = ".holder";
  private static final String SET_ASIDE = ".replaced-";

  /** Someone has shut the gate. */
  public static final class ShutException extends IOException {
    private static final long serialVersionUID = 1;

    private ShutException(Gate gate) {
      super("another writer has removed " + gate.directory);
    }
  }

  @FunctionalInterface
  private interface Change {
    void run() throws IOException;
  }

  /** Creates the directory, with a text that tells others who holds it. */
  public void open(String holder) throws IOException {
    Disk.createDirectories(directory);
    Files.writeString(directory.resolve(HOLDER), holder);
  }

  /** Returns the holder's text, or an empty one while the gate is being opened or shut. */
  public String holder() throws IOException {
    try {
      return new String(Files.readAllBytes(directory.resolve(HOLDER)), UTF_8);
    } catch (NoSuchFileException absent) {
      return "";
    }
  }

  public boolean isOpen() throws IOException {
    return Disk.exists(directory.resolve(HOLDER));
  }

  public void requireOpen() throws IOException {
    if (!isOpen()) {
      throw new ShutException(this);
    }
  }

  /** Returns a new name in the gate, for a file that {@link #move} is to publish. */
  public Path draft() {
    return directory.resolve("." + UUID.randomUUID());
  }

  /** Writes a file, in place of any of that name. It is never seen in part. */
  public void publish(Path target, Disk.Content content) throws IOException {
    Path draft = draft();
    try {
      pass(() -> Disk.write(draft, content));
      move(draft, target);
    } catch (IOException | RuntimeException e) {
      try {
        Files.deleteIfExists(draft);
      } catch (IOException stays) {
        e.addSuppressed(stays);
      }
      throw e;
    }
  }

  /** Gives a file a name, in place of any other. Only a file in the gate is surely held back. */
  public void move(Path file, Path target) throws IOException {
    requireOpen();
    pass(
        () -> {
          try {
            Disk.move(file, target);
          } catch (FileAlreadyExistsException cannotReplace) {
            replaceInSteps(file, target);
          }
        });
  }

  /** If the writer stops between the steps, whoever shuts the gate puts the old file back. */
  private void replaceInSteps(Path file, Path target) throws IOException {
    String way = URLEncoder.encode(directory.relativize(target).toString(), UTF_8);
    Path old = directory.resolve(SET_ASIDE + way);
    requireOpen();
    Files.deleteIfExists(old);
    Disk.move(target, old);
    try {
      Disk.move(file, target);
    } finally {
      discard(old);
    }
  }

  /** Deletes a file if it exists. */
  public void delete(Path file) throws IOException {
    Path doomed = draft();
    requireOpen();
    try {
      Files.move(file, doomed, StandardCopyOption.ATOMIC_MOVE);
      Files.deleteIfExists(doomed);
    } catch (NoSuchFileException fileOrGate) {
      requireOpen();
    }
  }

  private void pass(Change change) throws IOException {
    try {
      change.run();
    } catch (IOException e) {
      requireOpen();
      throw e;
    }
  }

  /** Removes the gate. Anyone may, and once this returns its holder can change nothing. */
  public void shut() throws IOException {
    for (int attempt = 1; ; attempt++) {
      Files.deleteIfExists(directory.resolve(HOLDER));
      for (Path file : Disk.list(directory)) {
        discard(file);
      }
      try {
        Files.deleteIfExists(directory);
        return;
      } catch (DirectoryNotEmptyException stillWriting) {
        // A holder gives up at its next look for the holder's file, but NFS keeps an open file.
        if (attempt == ATTEMPTS) {
          throw stillWriting;
        }
      }
    }
  }

  private void discard(Path file) throws IOException {
    String name = Disk.nameOf(file);
    if (name.startsWith(SET_ASIDE)) {
      String way = URLDecoder.decode(name.substring(SET_ASIDE.length()), UTF_8);
      try {
        Files.move(file, directory.resolve(way).normalize());
      } catch (FileAlreadyExistsException | NoSuchFileException settled) {
        // The new file has arrived, or someone else has put the old one back.
      }
    }
    Disk.deleteTree(file);
  }
}
