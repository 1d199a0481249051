package io.millrace.state.internal;

import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.rocksdb.EnvOptions;
import org.rocksdb.IngestExternalFileOptions;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.SstFileWriter;

/** A file of sorted entries that is being written, for a database to take over as it is. */
final class TableFile implements AutoCloseable {
  private final RocksDB rocks;
  private final Path directory;
  private final String file;
  private final EnvOptions environment = new EnvOptions();
  private final SstFileWriter writer;

  TableFile(RocksDB rocks, Options options, Path directory) {
    this.rocks = rocks;
    this.directory = directory;
    file = directory.resolveSibling(directory.getFileName() + "-run.sst").toString();
    writer = new SstFileWriter(environment, options);
    try {
      writer.open(file);
    } catch (RocksDBException e) {
      close();
      throw Database.failure(directory, e);
    }
  }

  /** A null value deletes the key. */
  void add(byte[] key, byte @Nullable [] value) {
    try {
      if (value == null) {
        writer.delete(key);
      } else {
        writer.put(key, value);
      }
    } catch (RocksDBException e) {
      throw Database.failure(directory, e);
    }
  }

  void ingest() {
    try (var ingestion = new IngestExternalFileOptions().setMoveFiles(true)) {
      writer.finish();
      rocks.ingestExternalFile(List.of(file), ingestion);
    } catch (RocksDBException e) {
      throw Database.failure(directory, e);
    }
  }

  @Override
  public void close() {
    writer.close();
    environment.close();
  }
}
