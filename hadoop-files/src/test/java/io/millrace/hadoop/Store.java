package io.millrace.hadoop;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.millrace.file.internal.Disk;
import io.millrace.file.internal.RemoteFileSystems;
import io.millrace.io.Locations;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.UUID;
import java.util.zip.GZIPInputStream;

/** The file systems that the tests run on. */
enum Store {
  HDFS,
  /** HDFS's REST interface, as a store that cannot append or replace a file. */
  WEBHDFS,
  /** The same limits over the native protocol, where a test can pause a writer. */
  LIMITED;

  Path newDirectory() {
    RemoteFileSystems.configure(
        Map.of(
            "dfs.replication", "1",
            "fs.hdfs.impl", PausingHdfs.class.getName(),
            "fs.limited.impl", LimitedStore.class.getName()));
    String authority = this == WEBHDFS ? MiniHdfs.httpAuthority() : MiniHdfs.authority();
    return Locations.of(
        name().toLowerCase(Locale.ROOT) + "://" + authority + "/" + UUID.randomUUID());
  }

  /** Returns the lines of a directory's visible parts, in the order of their names. */
  static List<String> linesIn(Path directory) {
    return filesIn(directory).values().stream().flatMap(String::lines).toList();
  }

  static SortedMap<String, String> filesIn(Path directory) {
    var texts = new TreeMap<String, String>();
    try {
      for (Path file : Disk.list(directory)) {
        String name = Disk.nameOf(file);
        if (name.startsWith("part-")) {
          try (InputStream in = Files.newInputStream(file)) {
            byte[] bytes = (name.endsWith(".gz") ? new GZIPInputStream(in) : in).readAllBytes();
            texts.put(name, new String(bytes, UTF_8));
          }
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return texts;
  }

  /** Makes a file appear whole. */
  static void put(Path file, List<String> lines) throws IOException {
    Files.createDirectories(file.getParent());
    Files.move(
        Files.write(file.resolveSibling("upload._COPYING_"), lines),
        file,
        StandardCopyOption.ATOMIC_MOVE);
  }
}
