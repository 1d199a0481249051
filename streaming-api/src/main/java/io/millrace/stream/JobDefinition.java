package io.millrace.stream;

import io.millrace.launch.Parameters;

/** A job that {@code millrace run} can start. The class needs a constructor without parameters. */
public interface JobDefinition {
  /** Builds the pipeline from the {@code -p key=value} arguments. */
  Pipeline define(Parameters parameters);
}
