package io.millrace.scheduler.query;

import io.millrace.engine.internal.local.ThreadBackend;
import io.millrace.engine.internal.task.Attempts;
import io.millrace.engine.internal.task.Stage;
import io.millrace.engine.internal.task.Task;
import io.millrace.internal.Unchecked;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;

/** Serializes each query's task and its result, as a cluster would. */
final class TravellingQueries extends ThreadBackend {
  TravellingQueries() {
    super(1);
  }

  @Override
  public <R> Attempts<R> run(Stage<R> stage) {
    if (!stage.task().getClass().getPackageName().endsWith(".internal.query")) {
      return super.run(stage);
    }
    Task<R> copy = copyOf(stage.task());
    Task<R> task = context -> copyOf(copy.run(context));
    return super.run(stage.with(task, stage.partitions()));
  }

  @SuppressWarnings("BanSerializableRead")
  private static <T> T copyOf(T value) {
    var bytes = new ByteArrayOutputStream();
    try (var out = new ObjectOutputStream(bytes)) {
      out.writeObject(value);
      out.flush();
      return Unchecked.cast(
          new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject());
    } catch (IOException | ClassNotFoundException e) {
      throw new AssertionError(e);
    }
  }
}
