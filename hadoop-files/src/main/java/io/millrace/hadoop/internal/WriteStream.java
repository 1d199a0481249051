package io.millrace.hadoop.internal;

import io.millrace.file.internal.Disk;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.OpenOption;
import java.nio.file.StandardOpenOption;
import java.util.EnumSet;
import java.util.List;
import org.apache.hadoop.fs.CreateFlag;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.hdfs.DistributedFileSystem;

/** Writes a file that is durable once closed or, with {@code DSYNC}, after every write. */
final class WriteStream extends OutputStream {
  private static final int BUFFER_BYTES = 64 << 10;

  private final HadoopPath path;
  private final boolean syncs;
  private final FSDataOutputStream file;

  WriteStream(HadoopPath path, List<OpenOption> options) throws IOException {
    this.path = path;
    syncs = options.contains(StandardOpenOption.DSYNC) || options.contains(StandardOpenOption.SYNC);
    boolean appends =
        options.contains(StandardOpenOption.APPEND)
            && (!options.contains(StandardOpenOption.CREATE) || Disk.exists(path));
    boolean replaces = !options.contains(StandardOpenOption.CREATE_NEW);
    file = path.call((store, at) -> appends ? append(store, at) : create(store, at, replaces));
  }

  private static FSDataOutputStream append(FileSystem store, Path path) throws IOException {
    return store instanceof DistributedFileSystem hdfs
        ? hdfs.append(
            path, EnumSet.of(CreateFlag.APPEND, CreateFlag.SYNC_BLOCK), BUFFER_BYTES, null)
        : store.append(path);
  }

  /** Hadoop's usual create makes the directories too, which would open a gate that was shut. */
  private static FSDataOutputStream create(FileSystem store, Path path, boolean replaces)
      throws IOException {
    var flags = EnumSet.of(CreateFlag.CREATE, CreateFlag.SYNC_BLOCK);
    if (replaces) {
      flags.add(CreateFlag.OVERWRITE);
    }
    return store.createNonRecursive(
        path,
        FsPermission.getFileDefault(),
        flags,
        BUFFER_BYTES,
        store.getDefaultReplication(path),
        store.getDefaultBlockSize(path),
        null);
  }

  @Override
  public void write(int value) throws IOException {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int start, int length) throws IOException {
    try {
      file.write(bytes, start, length);
      if (syncs) {
        file.hsync();
      }
    } catch (IOException e) {
      throw Client.translated(path, e);
    }
  }

  @Override
  public void close() throws IOException {
    try {
      file.close();
    } catch (IOException e) {
      throw Client.translated(path, e);
    }
  }
}
