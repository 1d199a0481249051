package io.millrace.launch;

import io.millrace.engine.Engine;
import java.util.function.Consumer;

/**
 * A program over datasets that {@code millrace run} can start. The class needs a constructor
 * without parameters.
 */
public interface DatasetProgram {
  /**
   * Reads the {@code -p key=value} arguments, and returns the work to do once none has proved
   * unknown.
   */
  Consumer<Engine> define(Parameters parameters);
}
