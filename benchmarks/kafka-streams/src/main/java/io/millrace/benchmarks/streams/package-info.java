/** The workloads on Kafka Streams, with a class path of their own. */
@NullMarked
package io.millrace.benchmarks.streams;

import org.jspecify.annotations.NullMarked;
