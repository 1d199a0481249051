package io.millrace.state.internal;

import io.millrace.io.internal.LocalFiles;
import io.millrace.io.internal.StateFiles;
import io.millrace.io.internal.Storage;
import io.millrace.io.internal.StoredFile;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Moves one store's RocksDB files to and from storage. Table files never change, so each is
 * uploaded once, and every later snapshot that still has it refers to the same copy.
 */
final class SnapshotFiles {
  private final StoreConfig config;
  private final Storage storage;
  private final Path frozen;

  /** The table files of the last snapshot, by local name. */
  private final Map<String, StoredFile> uploaded = new ConcurrentHashMap<>();

  SnapshotFiles(StoreConfig config, Storage storage) {
    this.config = config;
    this.storage = storage;
    frozen = config.scratch().resolve("frozen");
  }

  Path workingDirectory() {
    return config.scratch().resolve("db");
  }

  /**
   * Fills the working database with this store's key groups, and says whether there were any files.
   */
  boolean restore(List<StateFiles> snapshot, LazyDatabase working) {
    List<StateFiles> parts =
        snapshot.stream()
            .filter(
                part ->
                    part.firstGroup() < config.endGroup() && part.endGroup() > config.firstGroup())
            .filter(part -> !part.files().isEmpty())
            .toList();
    for (StateFiles part : parts) {
      if (part.firstGroup() == config.firstGroup() && part.endGroup() == config.endGroup()) {
        download(part, storage, workingDirectory());
        remember(part.files());
      } else {
        copyOwnGroups(part, working);
      }
    }
    return !parts.isEmpty();
  }

  private void copyOwnGroups(StateFiles part, LazyDatabase target) {
    Path directory = config.scratch().resolve("rescale");
    download(part, storage, directory);
    try (var source = new Database(directory, config.nativeBytes());
        Cursor cursor = source.scanGroups(config.firstGroup(), config.endGroup());
        var run = new SortedRun(target)) {
      for (; cursor.hasEntry(); cursor.advance()) {
        run.put(cursor.key(), cursor.value());
      }
      run.finish();
    }
    LocalFiles.deleteTree(directory);
  }

  static void download(StateFiles part, Storage storage, Path directory) {
    try {
      Files.createDirectories(directory);
      for (StoredFile file : part.files()) {
        try (OutputStream out =
            Files.newOutputStream(directory.resolve(Path.of(file.localName()).getFileName()))) {
          file.copy(storage, out);
        }
      }
    } catch (IOException e) {
      throw Database.failure(directory, e);
    }
  }

  void freeze(Database database) {
    LocalFiles.deleteTree(frozen);
    database.checkpoint(frozen);
  }

  StateFiles upload() {
    var files = new ArrayList<StoredFile>();
    if (Files.exists(frozen)) {
      try (var listing = Files.list(frozen)) {
        listing.sorted().forEach(file -> files.add(uploadOnce(file)));
      } catch (IOException e) {
        throw Database.failure(frozen, e);
      }
    }
    uploaded.clear();
    remember(files);
    return new StateFiles(config.firstGroup(), config.endGroup(), files);
  }

  // After a restore RocksDB can give an old name to new content, so stored names are made unique.
  private StoredFile uploadOnce(Path file) {
    String localName = file.getFileName().toString();
    StoredFile known = uploaded.get(localName);
    return known != null
        ? known
        : StoredFile.upload(file, storage, "state/" + UUID.randomUUID() + "-" + localName);
  }

  private void remember(List<StoredFile> files) {
    files.stream()
        .filter(file -> file.localName().endsWith(".sst"))
        .forEach(file -> uploaded.put(file.localName(), file));
  }
}
