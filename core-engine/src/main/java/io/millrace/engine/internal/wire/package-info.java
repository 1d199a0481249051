/**
 * How tasks, their results and broadcast values get from one JVM to another. It knows nothing else
 * of the engine.
 */
@NullMarked
package io.millrace.engine.internal.wire;

import org.jspecify.annotations.NullMarked;
