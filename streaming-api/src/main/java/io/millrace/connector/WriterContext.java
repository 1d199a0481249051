package io.millrace.connector;

import java.io.Serializable;

/**
 * Names one writer. All names are safe in file names and Kafka topics. Millrace makes it, and may
 * add components.
 *
 * @param job the pipeline's name
 * @param checkpoint the checkpoint's identity; markers of other identities are not this writer's
 * @param sink the name given to {@code writeTo}
 * @param slot which of the sink's writers this is, from 0
 * @param epoch higher each time the slot is opened, within a run and from one run to the next
 */
public record WriterContext(String job, String checkpoint, String sink, int slot, long epoch)
    implements Serializable {
  /** Returns a name that no other writer has, and that this one has on every start. */
  public String id() {
    return checkpoint + "-" + sink + "-" + slot;
  }
}
