/**
 * The driver's side of the Spark backend: where tasks run, and the names that Spark gives to
 * shuffles, cached partitions and broadcast values. Millrace's scheduler keeps the lineage, so each
 * stage is a Spark job of its own.
 */
@NullMarked
package io.millrace.cluster.internal;

import org.jspecify.annotations.NullMarked;
