- description: can_comment
  vars: { comment-id: 2 }
  request: { method: post, uri: /comments, json: { body: Hi, postId: "{post-id}" } }
  response: { status: 201, json: { id: "{comment-id}", body: Hi, postId: "{post-id}" } }
  verify: { capture: { comment-id: $.id } }

- description: can_search_comments
  request: { method: get, uri: "/comments?q=h i" }
  response: { json: [] }

- description: comments_go_with_their_post
  after: can_delete_post
  request: { method: get, uri: "/comments/{comment-id}" }
  response: { status: 404 }
