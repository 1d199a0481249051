package io.millrace.engine.internal.task;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** A backend's running stages that may be cancelled, each with its owner. Any thread may use it. */
public final class Cancellables<T> {
  private final Map<T, Long> owners = new ConcurrentHashMap<>();
  private final Consumer<T> cancel;

  public Cancellables(Consumer<T> cancel) {
    this.cancel = cancel;
  }

  public void add(T running, long owner) {
    owners.put(running, owner);
  }

  public void remove(T ended) {
    owners.remove(ended);
  }

  public void cancelThoseOf(long owner) {
    owners.forEach(
        (running, itsOwner) -> {
          if (itsOwner == owner) {
            cancel.accept(running);
          }
        });
  }

  public void cancelAll() {
    owners.keySet().forEach(cancel);
  }
}
