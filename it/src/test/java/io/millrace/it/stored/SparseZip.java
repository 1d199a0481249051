package io.millrace.it.stored;

import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.LocalDateTime;
import java.util.Arrays;
import java.util.Collections;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;

/**
 * A zip whose entries leave out the zeros that end a file, and have its length as their comment. A
 * journal's segment is 100 MiB of almost nothing else.
 */
final class SparseZip {
  private static final LocalDateTime NO_TIME = LocalDateTime.of(2000, 1, 1, 0, 0);

  /** A file's bytes up to the last that is not zero, and its whole length. */
  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  record Content(byte[] head, long length) {
    static Content of(Path file) throws IOException {
      try (InputStream in = Files.newInputStream(file)) {
        var zeros = new byte[1 << 16];
        var block = new byte[zeros.length];
        int used = 0;
        int length = 0;
        for (int read; (read = in.readNBytes(block, 0, block.length)) > 0; length += read) {
          if (!Arrays.equals(block, 0, read, zeros, 0, read)) {
            int end = read;
            while (block[end - 1] == 0) {
              end--;
            }
            used = length + end;
          }
        }
        try (InputStream again = Files.newInputStream(file)) {
          return new Content(again.readNBytes(used), length);
        }
      }
    }
  }

  private SparseZip() {}

  static void write(Map<String, Content> files, Path zip) throws IOException {
    try (var out = new ZipOutputStream(Files.newOutputStream(zip, StandardOpenOption.CREATE_NEW))) {
      for (var file : files.entrySet()) {
        var entry = new ZipEntry(file.getKey());
        entry.setTimeLocal(NO_TIME);
        entry.setComment(Long.toString(file.getValue().length()));
        out.putNextEntry(entry);
        out.write(file.getValue().head());
      }
    }
  }

  static void unpack(Path zip, Path directory) throws IOException {
    try (var in = new ZipFile(zip.toFile())) {
      for (ZipEntry entry : Collections.list(in.entries())) {
        Path file = directory.resolve(entry.getName());
        Files.createDirectories(file.getParent());
        Files.copy(in.getInputStream(entry), file);
        try (var sparse = new RandomAccessFile(file.toFile(), "rw")) {
          sparse.setLength(Long.parseLong(entry.getComment()));
        }
      }
    }
  }
}
