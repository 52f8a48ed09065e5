- description: can_create_post
  vars: { post-id: 2 }
  request: { method: post, uri: /posts, json: { title: Second, userId: 1 } }
  response:
    status: 201
    headers: { Location: "http://{host}:{port}/posts/{post-id}" }
    json: { id: "{post-id}", title: Second, userId: 1 }

- description: can_page_through_posts
  request: { method: get, uri: "/posts?_page=1&_limit=1" }
  response:
    headers:
      X-Total-Count: "2"
      Link: '<{first}>; rel="first", <{next}>; rel="next", <{last}>; rel="last"'
    json: [{ id: 1, title: First }]
  vars: { first: /posts?_page=1&_limit=1, next: /posts?_page=2&_limit=1, last: /posts?_page=2&_limit=1 }
  verify: { necessity: true }

- description: can_follow_to_next_page
  request: { method: get, uri: "{next}" }
  response: { json: [{ id: "{post-id}" }] }
  verify: { necessity: true }

- description: can_rename_post
  request: { method: patch, uri: "/posts/{post-id}", json: { title: Renamed } }
  response: { json: { id: "{post-id}", title: Renamed, userId: 1 } }

- description: can_read_post_with_comments
  after: can_comment
  request: { method: get, uri: "/posts/{post-id}", queries: { _embed: comments } }
  response: { json: { title: Renamed, comments: [{ id: "{comment-id}", body: Hi }] } }
  verify: { necessity: true }

- description: can_delete_post
  request: { method: delete, uri: "/posts/{post-id}" }
  response: { json: {} }

- description: deleted_post_is_gone
  after: can_delete_post
  request: { method: get, uri: "/posts/{post-id}" }
  response: { status: 404 }
