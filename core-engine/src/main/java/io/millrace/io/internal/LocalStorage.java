package io.millrace.io.internal;

import static java.util.Objects.requireNonNull;

import io.millrace.file.internal.Disk;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** Storage in a directory of the local file system. */
public record LocalStorage(String root) implements DirectoryStorage, AppendableStorage {
  public static LocalStorage at(Path directory) {
    return new LocalStorage(Disk.local(directory, "This storage").toString());
  }

  @Override
  public Appender create(String name) throws IOException {
    Path target = prepare(name);
    Files.write(target, new byte[0]);
    Disk.sync(requireNonNull(target.getParent()));
    FileChannel file = FileChannel.open(target, StandardOpenOption.APPEND);
    return new Appender() {
      @Override
      public void append(byte[] bytes) throws IOException {
        Channels.newOutputStream(file).write(bytes);
        file.force(false);
      }

      @Override
      public void close() throws IOException {
        file.close();
      }
    };
  }

  @Override
  public void sync(String name) throws IOException {
    Disk.syncFile(pathOf(name));
  }
}
