/** The workloads on Structured Streaming, with a class path of their own. */
@NullMarked
package io.millrace.benchmarks.spark;

import org.jspecify.annotations.NullMarked;
