package io.millrace.sink.file;

import io.millrace.MillraceException;
import io.millrace.bytes.ByteWriter;
import io.millrace.connector.FileEncoding;
import io.millrace.file.internal.Disk;
import io.millrace.file.internal.Gate;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.zip.GZIPOutputStream;

/**
 * The hidden files in which one writer's parts grow, and from which they are revealed. A draft is
 * never cut or overwritten. Where the store cannot append, it is a chain of pieces, each named
 * after its offset.
 *
 * @param writer keeps these drafts apart from those of an earlier writer that is still running
 * @param gate that of whoever is working on them now
 */
record Drafts(Layout layout, Path directory, String writer, Gate gate) {
  private static final int BUFFER_BYTES = 64 << 10;

  private record Piece(Path file, long offset, long size) {
    long end() {
      return offset + size;
    }
  }

  static boolean isDraft(Path file) {
    return Disk.nameOf(file).endsWith(".draft") || Disk.nameOf(file).endsWith(".packed");
  }

  private Path piece(Part part, long offset) {
    return directory.resolve("." + part.name() + "." + writer + "-" + offset + ".draft");
  }

  private Path packed(Part part) {
    return directory.resolve("." + part.name() + "." + writer + ".packed");
  }

  private Path target(Part part) {
    return layout.root().resolve(part.path());
  }

  /** Adds rows, and returns the part with them. */
  Part append(Part part, ByteWriter rows) {
    byte[] header = part.length() == 0 ? layout.format().header() : new byte[0];
    Disk.Content content =
        out -> {
          out.write(header);
          // The JDK would keep a native buffer of the largest write for each thread.
          for (int at = 0; at < rows.size(); at += BUFFER_BYTES) {
            out.write(rows.array(), at, Math.min(BUFFER_BYTES, rows.size() - at));
          }
        };
    try {
      if (part.length() == 0) {
        Disk.write(piece(part, 0), content);
      } else if (!Disk.canAppendIn(directory)) {
        Disk.write(piece(part, part.length()), content);
      } else if (isExact(part, requireWhole(part))) {
        Disk.append(piece(part, 0), content);
      } else {
        throw new IOException("its draft has bytes that were never committed");
      }
      return part.withLength(part.length() + header.length + rows.size());
    } catch (IOException e) {
      throw MillraceException.because("Cannot write " + target(part), e);
    }
  }

  /** Returns the pieces that hold the part's bytes, up to the first that is missing. */
  private List<Piece> pieces(Part part) throws IOException {
    var pieces = new ArrayList<Piece>();
    long offset = 0;
    long size;
    do {
      Path file = piece(part, offset);
      size = Disk.attributes(file).map(BasicFileAttributes::size).orElse(-1L);
      if (size >= 0) {
        pieces.add(new Piece(file, offset, size));
        offset += size;
      }
    } while (size > 0 && offset < part.length());
    return pieces;
  }

  private static boolean isExact(Part part, List<Piece> pieces) {
    return pieces.size() == 1 && pieces.get(0).size == part.length();
  }

  /** Throws if committed rows are missing from a draft. */
  void check(Part part) throws IOException {
    requireWhole(part);
  }

  private List<Piece> requireWhole(Part part) throws IOException {
    return requireWhole(part, pieces(part));
  }

  private List<Piece> requireWhole(Part part, List<Piece> pieces) {
    if (pieces.isEmpty() || pieces.get(pieces.size() - 1).end() < part.length()) {
      throw new MillraceException(
          piece(part, 0)
              + " held "
              + part.length()
              + " bytes of committed output, but was deleted or cut short. Put it back, or write the output again with 'millrace rewind'.");
    }
    return pieces;
  }

  /** Says whether this format can turn the part's draft into its file. */
  boolean canFinish(Part part) {
    FileEncoding<?> format = layout.format();
    return part.finish() != Part.Finish.PACK
        || (format.needsPacking() && part.path().endsWith("." + format.extension()));
  }

  boolean isHidden(Part part) throws IOException {
    return Disk.exists(piece(part, 0)) || isPacked(part);
  }

  private boolean isPacked(Part part) throws IOException {
    return Disk.attributes(packed(part)).filter(BasicFileAttributes::isRegularFile).isPresent();
  }

  /**
   * Does the slow half of revealing, and returns the file to reveal, unless that has been done. It
   * can be repeated after a crash at any point, and beside an earlier writer that is doing the
   * same: only one of them can publish the packed file, and only one rename can take it.
   */
  Optional<Path> complete(Part part) throws IOException {
    boolean packed = isPacked(part);
    List<Piece> pieces = pieces(part);
    if (!packed) {
      if (pieces.isEmpty()) {
        return Optional.empty();
      } else if (isExact(part, requireWhole(part, pieces)) && part.finish() == Part.Finish.RENAME) {
        return Optional.of(pieces.get(0).file);
      }
      gate.publish(packed(part), out -> pack(part, pieces, out));
    }
    // A draft that outlived its revealed file would be revealed again.
    for (Piece piece : pieces) {
      Files.deleteIfExists(piece.file);
    }
    Disk.sync(directory);
    return Optional.of(packed(part));
  }

  private void pack(Part part, List<Piece> pieces, OutputStream out) throws IOException {
    List<Path> files = pieces.stream().map(Piece::file).toList();
    try (var draft = new BufferedInputStream(new DraftStream(files, part.length()), BUFFER_BYTES)) {
      if (part.finish() == Part.Finish.GZIP) {
        try (var gzip = new GZIPOutputStream(out, BUFFER_BYTES)) {
          draft.transferTo(gzip);
        }
      } else if (part.finish() != Part.Finish.PACK) {
        draft.transferTo(out);
      } else if (canFinish(part)) {
        layout.format().pack(draft, out);
      } else {
        throw new MillraceException(
            target(part)
                + " was begun in another format. Run the job once with that format, and stop it cleanly.");
      }
    }
  }

  /** Gives a completed file its part's name. */
  void reveal(Path completed, Part part) throws IOException {
    Disk.createDirectories(layout.root().resolve(part.folder()));
    try {
      gate.move(completed, target(part));
    } catch (NoSuchFileException e) {
      // An earlier writer may have been about to make the same rename.
      if (Disk.exists(completed)) {
        throw e;
      }
    }
  }
}
