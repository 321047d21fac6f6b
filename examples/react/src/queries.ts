import {
  infiniteQueryOptions,
  queryOptions,
  useMutation,
  useQueryClient,
} from '@tanstack/react-query'
import type { PageOptions } from 'jsonapi-routes/client'
import { client } from './client.ts'

// Passing `signal` on is what cancels a request when the last component that wants it unmounts.

export const tasksQuery = infiniteQueryOptions({
  queryKey: ['tasks'],
  initialPageParam: { size: 5 } as PageOptions,
  queryFn: ({ pageParam, signal }) =>
    client.list('task', { include: ['owner'], sort: ['-createdAt'], page: pageParam, signal }),
  getNextPageParam: (page) => page.next,
})

export const usersQuery = queryOptions({
  queryKey: ['users'],
  queryFn: ({ signal }) => client.list('user', { sort: ['name'], signal }),
})

/** A write after which the list is loaded again. */
export function useTaskWrite<Input>(write: (input: Input) => Promise<unknown>) {
  const queryClient = useQueryClient()
  return useMutation({
    mutationFn: write,
    onSuccess: () => queryClient.invalidateQueries({ queryKey: tasksQuery.queryKey }),
  })
}
