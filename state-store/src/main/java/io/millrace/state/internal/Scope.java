package io.millrace.state.internal;

import io.millrace.codec.internal.Shape;
import java.io.Serializable;
import java.util.List;

/**
 * What a reader wants of a store.
 *
 * @param states the ids of states that share their keys
 * @param shape tells where a key ends and its cell's place begins
 * @param firstWindow the first window that is wanted of a state of flat rows
 * @param lastWindow the last such
 */
public record Scope(
    List<Integer> states, Shape<?> shape, KeyChoice keys, long firstWindow, long lastWindow)
    implements Serializable {}
