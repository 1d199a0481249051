package io.millrace.source.ingest;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.millrace.MillraceException;
import io.millrace.file.internal.Disk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The file that says what a directory is: a journal, its format's version and its identity. */
final class JournalLabel {
  private static final String NAME = "millrace-journal";
  private static final String VERSION = "1";
  private static final Pattern TEXT = Pattern.compile("version=(\\d+)\\s+(.*)", Pattern.DOTALL);
  private static final Pattern IDENTITY = Pattern.compile("id=([0-9a-f-]{36})");

  private JournalLabel() {}

  /** Returns the journal's identity. A directory without segments is given one. */
  static String readOrCreate(Path directory) throws IOException {
    Path file = directory.resolve(NAME);
    if (!Files.exists(file)) {
      if (!Segment.list(directory).isEmpty()) {
        throw damaged(file, "missing");
      }
      Path draft = directory.resolve(NAME + ".tmp");
      Files.writeString(draft, "version=" + VERSION + "\nid=" + UUID.randomUUID() + "\n");
      Disk.syncFile(draft);
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    }
    Matcher text = TEXT.matcher(new String(Files.readAllBytes(file), US_ASCII));
    if (!text.matches()) {
      throw damaged(file, "damaged");
    } else if (!text.group(1).equals(VERSION)) {
      throw new MillraceException(
          "The journal "
              + directory
              + " has format version "
              + text.group(1)
              + ", but this Millrace reads version "
              + VERSION
              + ". Use a newer Millrace.");
    }
    Matcher identity = IDENTITY.matcher(text.group(2).strip());
    if (!identity.matches()) {
      throw damaged(file, "damaged");
    }
    return identity.group(1);
  }

  private static MillraceException damaged(Path file, String how) {
    return new MillraceException(
        "The journal's label "
            + file
            + " is "
            + how
            + ". Put it back from a copy, or use another directory.");
  }
}
