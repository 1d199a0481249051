/**
 * What the driver sends to an executor, and how a task runs there on Spark's shuffle, storage and
 * broadcast.
 */
@NullMarked
package io.millrace.cluster.internal.executor;

import org.jspecify.annotations.NullMarked;
