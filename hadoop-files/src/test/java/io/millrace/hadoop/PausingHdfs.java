package io.millrace.hadoop;

import static org.assertj.core.api.Assertions.assertThat;

import io.millrace.MillraceException;
import java.io.IOException;
import java.util.EnumSet;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.hadoop.fs.CreateFlag;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.apache.hadoop.util.Progressable;

/** The real client, which lets a test do something else just before one of a thread's changes. */
public final class PausingHdfs extends DistributedFileSystem {
  private static final ThreadLocal<Runnable> BEFORE_CHANGE =
      ThreadLocal.withInitial(() -> () -> {});

  /**
   * Runs work, with a pause before its change of the given number, and says whether it got that
   * far. After the pause, the work may find that it was taken over.
   */
  static boolean pause(int change, Runnable work, Runnable meanwhile) {
    var changes = new AtomicInteger();
    var other = new AtomicReference<CompletableFuture<Void>>();
    BEFORE_CHANGE.set(
        () -> {
          if (changes.getAndIncrement() == change) {
            other.set(CompletableFuture.runAsync(meanwhile, task -> new Thread(task).start()));
            other.get().exceptionally(thrownBelow -> null).join();
          }
        });
    try {
      work.run();
    } catch (MillraceException e) {
      assertThat(e).hasMessageContaining("has taken over");
      assertThat(other.get()).isNotNull();
    } finally {
      BEFORE_CHANGE.remove();
    }
    Optional.ofNullable(other.get()).ifPresent(CompletableFuture::join);
    return other.get() != null;
  }

  @Override
  public FSDataOutputStream createNonRecursive(
      Path file,
      FsPermission permission,
      EnumSet<CreateFlag> flags,
      int bufferBytes,
      short replication,
      long blockBytes,
      Progressable progress)
      throws IOException {
    BEFORE_CHANGE.get().run();
    return super.createNonRecursive(
        file, permission, flags, bufferBytes, replication, blockBytes, progress);
  }

  @Override
  public FSDataOutputStream append(
      Path file, EnumSet<CreateFlag> flags, int bufferBytes, Progressable progress)
      throws IOException {
    BEFORE_CHANGE.get().run();
    FSDataOutputStream out = super.append(file, flags, bufferBytes, progress);
    BEFORE_CHANGE.get().run();
    return out;
  }

  @Override
  public boolean rename(Path from, Path to) throws IOException {
    BEFORE_CHANGE.get().run();
    return super.rename(from, to);
  }

  @Override
  public void rename(Path from, Path to, Options.Rename... options) throws IOException {
    BEFORE_CHANGE.get().run();
    super.rename(from, to, options);
  }

  @Override
  public boolean delete(Path file, boolean recursive) throws IOException {
    BEFORE_CHANGE.get().run();
    return super.delete(file, recursive);
  }
}
