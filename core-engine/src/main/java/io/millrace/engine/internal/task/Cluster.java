package io.millrace.engine.internal.task;

/**
 * The other JVMs in which a backend runs tasks, as they are just now. Any of them can be lost, with
 * all that it holds.
 *
 * @param heapBytes the heap of each
 */
public record Cluster(int workers, long heapBytes) {}
